// RFC 9162, section 2.1. A proof is the hashes of a list of ranges, which prover and verifier both derive.
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, concatBytes, hexToBytes } from "../internal/bytes.ts";
import type { Checkpoint } from "./history.ts";

/** Entries from `start` up to, but not including, `end`. */
export type Range = readonly [start: number, end: number];
type Tree = Pick<Checkpoint, "size" | "root">;

export function leafHash(entry: Uint8Array): string {
  return bytesToHex(sha256(concatBytes(Uint8Array.of(0), entry)));
}

export function nodeHash(left: string, right: string): string {
  return bytesToHex(sha256(hexToBytes(`01${left}${right}`)));
}

function splitPoint([start, end]: Range): number {
  let width = 1;
  while (width * 2 < end - start) width *= 2;
  return start + width;
}

/** Walks from the root towards entry `index` until `stop`. Siblings come deepest first. */
function descend(
  index: number,
  size: number,
  stop: (range: Range) => boolean,
): { node: Range; siblings: Range[] } {
  let node: Range = [0, size];
  const siblings: Range[] = [];
  while (!stop(node)) {
    const middle = splitPoint(node);
    siblings.unshift(index < middle ? [middle, node[1]] : [node[0], middle]);
    node = index < middle ? [node[0], middle] : [middle, node[1]];
  }
  return { node, siblings };
}

/** PATH, for `index` < `size`. */
export function inclusionRanges(index: number, size: number): Range[] {
  return descend(index, size, ([start, end]) => end - start === 1).siblings;
}

/** PROOF, for 0 < `older` ≤ `size`. The verifier has the older root, so that one is never sent. */
export function consistencyRanges(older: number, size: number): Range[] {
  const { node, siblings } = descend(older - 1, size, ([, end]) => end === older);
  return node[0] === 0 ? siblings : [node, ...siblings];
}

/** The full subtrees that make up a range, largest first. Only these are stored, since they never change. */
export function peaksOf([start, end]: Range): Range[] {
  const peaks: Range[] = [];
  for (let at = start; at < end;) peaks.push([at, at = splitPoint([at, end + 1])]);
  return peaks;
}

export function joinPeaks(hashes: readonly string[]): string {
  return hashes.reduceRight((right, left) => nodeHash(left, right));
}

/** A full subtree's place in an in-order walk: twice its middle, less one. */
export function nodeId([start, end]: Range): number {
  return start + end - 1;
}

/** Adds entry `index` to `peaks`, in place, and gives the subtrees that it completes as [id, hash]. */
export function addLeaf(peaks: string[], index: number, leaf: string): [number, string][] {
  const completed: [number, string][] = [];
  for (let width = 1, hash = leaf;; width *= 2) {
    completed.push([nodeId([index + 1 - width, index + 1]), hash]);
    if ((index + 1) % (2 * width) !== 0) {
      peaks.push(hash);
      return completed;
    }
    hash = nodeHash(peaks.pop()!, hash);
  }
}

export function isIncluded(
  leaf: string,
  index: number,
  path: readonly string[],
  { size, root }: Tree,
): boolean {
  if (!(index >= 0 && index < size)) return false;
  const ranges = inclusionRanges(index, size);
  return path.length === ranges.length &&
    root ===
      ranges.reduce(
        (hash, [start], i) => start > index ? nodeHash(hash, path[i]) : nodeHash(path[i], hash),
        leaf,
      );
}

export function isConsistent(older: Tree, newer: Tree, path: readonly string[]): boolean {
  if (older.size > newer.size) return false;
  const ranges = consistencyRanges(older.size, newer.size);
  if (path.length !== ranges.length) return false;
  const seeded = ranges[0]?.[1] === older.size;
  let olderRoot = seeded ? path[0] : older.root;
  let newerRoot = olderRoot;
  for (let i = seeded ? 1 : 0; i < ranges.length; i++) {
    const isLeft = ranges[i][0] < older.size;
    if (isLeft) olderRoot = nodeHash(path[i], olderRoot);
    newerRoot = isLeft ? nodeHash(path[i], newerRoot) : nodeHash(newerRoot, path[i]);
  }
  return olderRoot === older.root && newerRoot === newer.root;
}
