/** The time in milliseconds since 1970, as `Date.now` gives it. */
export type Clock = () => number;
