/** The notebook's entry: the same viewer, with the kernel's channel in the place of HTTP. */

import { Api } from "./client/api.js";
import { randomId } from "./client/uploads.js";
import { el } from "./core/dom.js";
import { Theme } from "./stage/theme.js";
import { Viewer } from "./viewer.js";

/** @import { Backend } from "./client/api.js" */

/** @param {DataView} view */
const bufferOf = ({ buffer, byteOffset, byteLength }) =>
  /** @type {ArrayBuffer} */ (buffer.slice(byteOffset, byteOffset + byteLength));

/** @param {any} model @param {AbortSignal} over @returns {Backend} */
function kernelBackend(model, over) {
  /** @type {Map<string, (message: any, buffers: DataView[]) => void>} */
  const waiting = new Map();
  /** @type {(message: any, buffers: DataView[]) => void} */
  const hear = (message, buffers) => waiting.get(message.id)?.(message, buffers);
  model.on("msg:custom", hear);
  over.addEventListener("abort", () => model.off("msg:custom", hear));
  return {
    async fetch(path, { method = "GET", body, signal } = {}) {
      const id = randomId();
      const buffers = body ? [await new Response(body).arrayBuffer()] : [];
      return new Promise((answer, fail) => {
        signal?.throwIfAborted();
        signal?.addEventListener("abort", () => fail(signal.reason));
        waiting.set(id, ({ status, headers }, [data]) => {
          waiting.delete(id);
          answer(new Response(status === 204 ? null : data && bufferOf(data), { status, headers }));
        });
        model.send({ type: "request", id, method, path }, undefined, buffers);
      });
    },
    connect(path) {
      const id = randomId();
      /** @type {any} */
      const channel = {
        // A busy kernel answers late, and that is no reason to give up.
        patient: true,
        send: (/** @type {string} */ text) => model.send({ type: "text", id, text }),
        close: () => model.send({ type: "close", id }),
      };
      waiting.set(id, ({ closed, text }, [data]) => {
        if (!closed) return channel.onmessage({ data: text ?? bufferOf(data) });
        waiting.delete(id);
        channel.onclose();
      });
      model.send({ type: "open", id, path });
      return channel;
    },
  };
}

export const widget = {
  /** @param {{ model: any, el: HTMLElement }} context */
  render({ model, el: place }) {
    const over = new AbortController();
    const backend = kernelBackend(model, over.signal);
    // These keep JupyterLab from taking keys and right clicks that are meant for the viewer.
    const attributes = {
      class: "alignview embedded",
      "data-lm-suppress-shortcuts": true,
      "data-jp-suppress-context-menu": true,
    };
    const root = el("div", { ...attributes, style: { height: `${model.get("_height")}px` } });
    place.append(root);
    /** @type {import("./types.js").Host} */
    const host = {
      root,
      api: new Api(backend),
      theme: new Theme(root),
      readOnly: false,
      base: "",
      address: {
        read: () => model.get("_fragment"),
        write(text) {
          // Jupyter holds a change back until the kernel has taken the last, so a cell could
          // overtake it. A message keeps its place in the queue.
          model.send({ type: "fragment", text });
          model.set("_fragment", text);
          model.save_changes();
        },
        watch() {},
      },
      readdress(id) {
        model.send({ type: "alignment", alignment: id });
        model.set("_alignment", id);
        model.save_changes();
      },
      async loadModule(path) {
        const text = await (await backend.fetch(path)).text();
        return (await import(URL.createObjectURL(new Blob([text], { type: "text/javascript" }))))
          .default;
      },
    };
    const viewer = new Viewer(host, model.get("_alignment"));
    Object.assign(root, { screen: viewer });
    return () => {
      viewer.close();
      over.abort();
    };
  },
};
