/** Panels whose code is loaded only when they are first opened. */

/**
 * @param {import("../workbench.js").Workbench} bench
 * @param {string} subject Its `panel.js` gives a `Panel`, whose `follow` is called at every change.
 * @param {HTMLElement} opener @param {() => boolean} isOpen
 */
export function whenOpened(bench, subject, opener, isOpen) {
  const { viewer } = bench;
  viewer.toolbar.right.prepend(opener);
  /** @type {Promise<{ follow(): void }> | undefined} */
  let panel;
  viewer.addEventListener("restyle", () => {
    opener.setAttribute("aria-pressed", String(isOpen()));
    if (isOpen())
      panel ??= viewer.host
        .loadModule(`/static/alignview-${subject}.js`)
        .then(({ Panel }) => new Panel(bench));
    panel?.then(
      (loaded) => loaded.follow(),
      (error) => {
        panel = undefined;
        viewer.report(error);
      },
    );
  });
}
