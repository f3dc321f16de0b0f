// Runs in every measured page, before the page's own scripts.

(() => {
  const frame = () => new Promise(requestAnimationFrame);
  const stage = () => document.getElementById("app")?.screen?.stage;

  function* canvases(root) {
    for (const element of root.querySelectorAll("*")) {
      if (element.tagName === "CANVAS") yield element;
      if (element.shadowRoot) yield* canvases(element.shadowRoot);
    }
  }

  // The same test for every viewer: a large canvas has coloured pixels near its corner.
  const pen = new OffscreenCanvas(64, 32).getContext("2d", { willReadFrequently: true });
  function showsResidues() {
    return [...canvases(document)].some((canvas) => {
      if (canvas.width < 300 || canvas.height < 200) return false;
      if (canvas.style.visibility === "hidden") return false;
      pen.clearRect(0, 0, 64, 32);
      pen.drawImage(canvas, 0, 0);
      const { data } = pen.getImageData(0, 0, 64, 32);
      return data.some((red, at) => at % 4 === 0 && Math.abs(red - data[at + 2]) > 20);
    });
  }

  async function firstResidues() {
    while (!showsResidues()) {
      if (performance.now() > 180_000) throw new Error("No residues came on screen.");
      await frame();
    }
    return performance.now();
  }

  async function complete() {
    do await frame();
    while (!stage()?.complete);
  }

  /** Call `step` in each frame for a time. Gives the frame times and the incomplete frames. */
  async function drive(milliseconds, step) {
    const times = [];
    let incomplete = 0;
    const count = () => {
      incomplete += !stage().complete;
    };
    stage()?.addEventListener("frame", count);
    const began = await frame();
    for (let last = began; last - began < milliseconds; ) {
      const now = await frame();
      step(now - last, now - began);
      times.push(now - last);
      last = now;
    }
    stage()?.removeEventListener("frame", count);
    return { times, incomplete };
  }

  /** Record frame times until the function that this gives is called. */
  function record() {
    const times = [];
    let running = true;
    (async () => {
      for (let last = await frame(); running; ) {
        const now = await frame();
        times.push(now - last);
        last = now;
      }
    })();
    return () => {
      running = false;
      return times;
    };
  }

  function wheel(init) {
    const where = { clientX: 700, clientY: 500, bubbles: true, cancelable: true };
    stage().cells.dispatchEvent(new WheelEvent("wheel", { ...where, ...init }));
  }

  /** Scroll at so many screens a second, turning at the alignment's edges. */
  function scroll(milliseconds, down, across) {
    const { rows, cols } = stage().scene.camera;
    const speeds = [down, across];
    return drive(milliseconds, (elapsed) => {
      const [deltaY, deltaX] = [rows, cols].map((axis, index) => {
        if (axis.start <= 0) speeds[index] = Math.abs(speeds[index]);
        if (axis.start + axis.span >= axis.count - 1e-6) speeds[index] = -Math.abs(speeds[index]);
        return (speeds[index] * axis.length * elapsed) / 1000;
      });
      wheel({ deltaX, deltaY });
    });
  }

  /** Milliseconds from a change of the camera to the end of the first complete frame. */
  function timed(change) {
    const began = performance.now();
    return new Promise((done) => {
      const over = new AbortController();
      const check = () => {
        if (!stage().complete) return;
        over.abort();
        done(performance.now() - began);
      };
      stage().addEventListener("frame", check, { signal: over.signal });
      stage().move(change);
    });
  }

  const jump = (shares) =>
    timed(({ axes }) => {
      for (const [index, axis] of axes.entries()) axis.moveTo(shares[index] * axis.count);
    });

  /** One step of zoom. Gives its time if the level changed. */
  async function zoomStep(factor) {
    const before = stage().scene.detail.layer;
    const time = await timed((camera) => camera.zoomBy(factor, "both"));
    return stage().scene.detail.layer === before ? null : time;
  }

  /** Zoom out with the wheel for half the time, and back in. */
  const zoom = (milliseconds, doublings) =>
    drive(milliseconds, (elapsed, since) => {
      const sign = since < milliseconds / 2 ? 1 : -1;
      const factor = 2 ** ((-sign * 2 * doublings * elapsed) / milliseconds);
      stage().move((camera) => camera.zoomBy(factor, "both"));
    });

  /** Milliseconds from asking for a view to the whole of its overview on screen. */
  async function wholeOverview(spec) {
    const { screen } = document.getElementById("app");
    const began = performance.now();
    await screen.bench.views.apply(spec);
    await screen.loaded;
    if (Boolean(stage().scene.layout.view) !== Object.keys(spec).length > 0)
      throw new Error("The view was not shown.");
    stage().move((camera) => camera.fit("both"));
    do await complete();
    while (!stage().raster.complete);
    return performance.now() - began;
  }

  /** Select a cell, and give its residue. */
  function select([row, col]) {
    const { bench } = document.getElementById("app").screen;
    bench.selection.take([[row, row + 1]], [[col, col + 1]]);
    stage().cells.focus();
    return stage().scene.tiles.residue(row, col);
  }

  /** Time the next key, until the end of a frame with all of the new version's cells and logo. */
  function awaitEdit() {
    const { id } = stage().scene.layout;
    const over = new AbortController();
    let began = 0;
    const note = (event) => {
      began = event.timeStamp;
    };
    addEventListener("keydown", note, { capture: true, signal: over.signal });
    probe.edited = new Promise((done) => {
      const check = () => {
        if (!stage().complete || stage().scene.layout.id === id) return;
        over.abort();
        done(performance.now() - began);
      };
      stage().addEventListener("frame", check, { signal: over.signal });
    });
  }

  const probe = { wholeOverview, complete, drive, record, scroll, jump, zoomStep, zoom, stage };
  Object.assign(probe, { select, awaitEdit });
  probe.firstResidues = location.protocol === "about:" ? null : firstResidues();
  window.probe = probe;
})();
