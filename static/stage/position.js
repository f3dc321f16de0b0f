/** Keeps the camera's place and zoom in the URL, and takes them from it. */

/**
 * @import { Stage } from "./stage.js"
 * @import { Viewer } from "../viewer.js"
 */

/** @param {Viewer} viewer @param {Stage} stage */
export function keepPosition(viewer, stage) {
  const { state } = viewer;
  const { camera } = stage.scene;
  /** Until the user moves, the URL's place holds, though a preview may be too small to reach it. */
  let placed = "";
  const where = () => camera.axes.map((axis) => [axis.start, axis.zoom]).join();

  const viewShown = () => stage.scene.layout.view?.id ?? "";
  const isCurrent = () => viewShown() === state.get("view");

  const restore = () => {
    const { layout } = stage.scene;
    const zooms = state.get("zoom").split(",").map(Number);
    stage.move(() => {
      camera.axes.forEach((axis, index) => {
        const zoom = zooms[index] ?? zooms[0];
        axis.zoom = zoom > 0 && Number.isFinite(zoom) ? zoom : 1;
        const usual = index && !state.get("row") && !state.get("select") ? layout.start_column : 0;
        axis.moveTo(state.number(index ? "col" : "row", usual + 1) - 1);
      });
    });
    placed = where();
  };
  const save = () => {
    if (!isCurrent() || (where() === placed && state.get("row"))) return;
    const [row, col] = camera.axes.map((axis) => String(Math.round(axis.start) + 1));
    const zooms = new Set(camera.axes.map((axis) => Number(axis.zoom.toPrecision(5))));
    const zoom = [...zooms].join();
    state.note({ row, col, zoom: zoom === "1" ? "" : zoom });
    placed = "";
  };

  /** @type {string | undefined} */
  let view;
  viewer.addEventListener("layout", () => {
    if (view !== viewShown() || where() === placed) restore();
    view = viewShown();
    save();
  });
  state.addEventListener("navigate", () => isCurrent() && restore());
  stage.addEventListener("rest", save);
  stage.addEventListener("leave", save);
}
