import { registry } from "./registry.ts";

const { chainId, size, root } = await registry.sync();
console.log(`Chain ${chainId}, height ${size}, hash ${root}`);
