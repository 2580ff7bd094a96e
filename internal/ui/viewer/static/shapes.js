// The shapes of what the page's parts share, as far as the type-checked ones use it.

/** @typedef {{key: string, name: string, text: string}} Detail */

/**
 * @typedef {object} Recording
 * @property {string} revision
 * @property {string} signal
 * @property {string[]} leads
 * @property {boolean} can_edit
 * @property {boolean} uncalibrated
 * @property {Detail[]} details
 * @property {{recorded?: string}} review
 */

/** @typedef {{key: string, bottom: number, yOf: (uv: number) => number, uvAt: (y: number) => number}} Row */

/**
 * @typedef {object} Painted
 * @property {{name: string, from: number, to: number, leads: number[]}} view
 * @property {{revision: string, beats?: object, grades: Uint8Array[]}} data
 * @property {{xAt: (atS: number) => number, right: number}} [axis] is absent where a lead is drawn in lines.
 * @property {Row[]} [rows]
 * @property {number} height
 * @property {number[]} leadEndsPx
 */

/** @typedef {{type: string, atS: number, event?: {lead?: string}}} Selection */

export {};
