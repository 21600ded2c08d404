/// <reference lib="dom" />
// Finds and makes elements. A string always becomes a text node, never markup.

export type Content = Node | string;

export function byId<E extends HTMLElement = HTMLElement>(id: string): E {
  return document.getElementById(id) as E;
}

export function element(tag: string, className: string, ...content: Content[]): HTMLElement {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...content);
  return made;
}

export function row(heading: string, ...cells: Content[]): HTMLElement {
  const header = element("th", "", heading);
  header.setAttribute("scope", "row");
  return element("tr", "", header, ...cells.map((cell) => element("td", "", cell)));
}

/** The start of a long value, which is enough to tell two apart by eye. */
export function excerpt(value: string): HTMLElement {
  return element("code", "", `${value.slice(0, 16)}…`);
}
