/** The features of the viewer, in the order of their tabs and shortcuts. */

/** @type {((bench: import("./workbench.js").Workbench) => void)[]} */
export const FEATURES = [];
