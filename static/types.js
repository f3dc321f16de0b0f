/**
 * Types that several modules share.
 *
 * @import { Api } from "./data/api.js"
 * @import { Tiles } from "./data/tiles.js"
 * @import { Uploads } from "./data/uploads.js"
 * @import { Address, State } from "./state.js"
 * @import { Camera } from "./view/camera.js"
 * @import { Detail } from "./view/detail.js"
 * @import { Look } from "./view/look.js"
 * @import { Theme } from "./view/theme.js"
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

/**
 * @typedef {object} Layout
 * @property {string} id
 * @property {string} name
 * @property {number} rows
 * @property {number} columns
 * @property {string} alphabet
 * @property {string} standard
 * @property {string} revision
 * @property {boolean} provisional
 * @property {[number, number]} tile_shape
 * @property {Record<string, number>} tile_sizes
 * @property {[number, number]} top_level
 * @property {string[]} tracks
 * @property {boolean} has_insertions
 * @property {string[]} warnings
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
 */

/** @typedef {{ stats: ColumnsTile, at: number }} Column */

/** @typedef {{ shape: number[], values: Uint8Array | Uint16Array | Uint32Array | Float32Array }} Grid */

/**
 * Everything that a painter may draw from.
 * @typedef {object} Scene
 * @property {Layout} layout
 * @property {Tiles} tiles
 * @property {Camera} camera
 * @property {Detail} detail
 * @property {Look} look
 * @property {State} state
 * @property {Cell | null} hover A row or column of -1 means that only the other is pointed at.
 */

/** @typedef {CanvasRenderingContext2D} Pen */

export {};
