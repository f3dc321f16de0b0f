/**
 * Types that several modules share.
 *
 * @import { Api } from "./client/api.js"
 * @import { Tiles } from "./tiles/cache.js"
 * @import { Uploads } from "./client/uploads.js"
 * @import { Address, State } from "./core/state.js"
 * @import { Camera } from "./stage/camera.js"
 * @import { Detail } from "./stage/detail.js"
 * @import { Look } from "./stage/look.js"
 * @import { Theme } from "./stage/theme.js"
 */

/**
 * What the surrounding page provides.
 * @typedef {object} Host
 * @property {HTMLElement} root
 * @property {Api} api
 * @property {Theme} theme
 * @property {Uploads} [uploads]
 * @property {Address} address
 * @property {boolean} readOnly
 * @property {string} base
 * @property {(path: string) => Promise<any>} loadModule
 * @property {(id: string) => void} readdress The viewer now shows this version of its alignment, and is about to write its fragment.
 * @property {(path: string) => void} [go] Absent where there is no library to go to.
 */

/**
 * Cells, counted from 0, with the ends excluded.
 * @typedef {{ row_start: number, row_end: number, col_start: number, col_end: number }} Box
 */

/** @typedef {Box & { layers: string[] }} Region */

/** @typedef {{ row: number, col: number }} Cell */

/**
 * @typedef {object} Description
 * @property {string} id
 * @property {string} name
 * @property {number} rows
 * @property {number} columns
 * @property {string | null} alphabet
 * @property {"importing" | "ready" | "failed"} status
 * @property {number} progress
 * @property {string[]} warnings
 * @property {number} [bytes]
 * @property {string | null} [source]
 * @property {boolean} [linked]
 * @property {string | null} [superseded_by]
 * @property {string} [last_edit]
 * @property {string} [error]
 */

/**
 * @typedef {object} Scheme
 * @property {string} label
 * @property {"nucleotide" | "protein" | "any"} suits
 * @property {string} [note]
 * @property {{ residues: string, colour: string, label?: string, when?: [number, string][] }[]} groups
 * @property {{ above: number, colour: string }[]} [shades]
 */

/** A filter or a sort. @typedef {{ by: string } & Record<string, any>} Rule */

/** @typedef {{ filter?: Rule[], sort?: Rule[], group?: string, bin?: string, collapse?: object[], excerpt?: string[], columns?: Record<string, any> }} Spec */

/** @typedef {{ name: string, type: string, distinct: number, ends?: string[], common?: [string, number][] }} FieldAbout */

/** @typedef {{ index: number, name: string, type: string, protein: boolean, aliases?: string[], reverse?: boolean, strands?: string, lane: number, col_start: number, col_end: number, segments: number[][] }} Feature */

/** The version that undo or redo leads to. @typedef {{ to: string, title: string } | null} Move */

/**
 * @typedef {object} Layout
 * @property {string} id
 * @property {string} name
 * @property {number} rows
 * @property {number} columns
 * @property {string} alphabet
 * @property {string} standard
 * @property {string} revision
 * @property {string | null} superseded_by
 * @property {boolean} provisional
 * @property {[number, number]} store_shape
 * @property {Record<string, number[][]>} extents By kind, for rows and columns: size, level, base.
 * @property {{ id: string, spec: Spec } | null} view
 * @property {{ kind: string, name: string, summary: string, warnings: string[] }[]} attachments
 * @property {{ name: string, row: number | null } | null} reference What serves where the URL names none.
 * @property {FieldAbout[]} fields
 * @property {{ drawn: boolean, measured: boolean, collapsed: { row: number, rows: number, entry: number }[] } | null} tree
 * @property {number[]} lanes Of features, and of partitions.
 * @property {number} proteins How many of the features are.
 * @property {{ name: string, min: number, max: number }[]} values
 * @property {[number, number]} top_level
 * @property {number} marked_level The coarsest at which rows' changes are marked singly.
 * @property {number} start_column Where most rows begin to have residues.
 * @property {{ undo: Move, redo: Move, marked: boolean, rows: string, columns: string, features: string }} edits The last three differ whenever those are numbered otherwise.
 * @property {{ coding: boolean } | null} unaligned
 * @property {string[]} tracks
 * @property {boolean} has_insertions
 * @property {string[]} warnings
 * @property {string[]} [first_tiles] Frames in base 64, when the layout came in the page.
 * @property {Record<string, Scheme>} schemes
 */

/**
 * @typedef {object} ColumnsTile
 * @property {(number | null)[]} entropy
 * @property {(number | null)[]} information
 * @property {number[]} gap_fraction
 * @property {string} consensus
 * @property {Record<string, number[]>} counts
 * @property {Record<string, string>} tracks
 * @property {number} [rows] Those of a group, where they are not the view's.
 */

/** @typedef {{ stats: ColumnsTile, at: number }} Column */

/** @typedef {{ shape: number[], values: Uint8Array | Uint16Array | Uint32Array | Float32Array | Float64Array }} Grid */

/**
 * Everything that a painter may draw from.
 * @typedef {object} Scene
 * @property {Layout} layout
 * @property {Tiles} tiles
 * @property {Camera} camera
 * @property {Detail} detail
 * @property {Look} look
 * @property {State} state
 * @property {((detail: Detail) => (string | false | undefined)[])[]} needs The layers that features add.
 * @property {((picture: import("./stage/cells.js").Picture, scene: Scene, box: Box) => void)[]} painters Each paints over the residues.
 * @property {((col: number) => string | undefined) | null} baseline What only differences from are shown.
 * @property {Cell | null} hover A row or column of -1 means that only the other is pointed at.
 * @property {boolean} [unselected] Set while a figure is drawn without the selection.
 */

/** Keeps a letter as text: its centre, its size in device pixels, and its colour. @typedef {(byte: number, x: number, y: number, size: number, ink: number) => void} Lettering */

/** A figure's pen has `lettering`, and painters that work in pixels hand it their letters. @typedef {CanvasRenderingContext2D & { lettering?: Lettering }} Pen */

/** @typedef {{ title: string, key?: string, run: () => unknown }} Command */

/** Commands under a heading. One that does not apply may stand as nothing. One that is `last` ends the list of commands, and `replaces` names commands of others that say the same. @typedef {{ title: string, last?: boolean, replaces?: string[], commands: (Command | false | undefined | null | "" | 0)[] }} Offer */

export {};
