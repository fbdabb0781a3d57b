// The sliders, behind a small button.

/** @import { Description, Value } from "./types.d.ts" */

/**
 * @param {Description} description
 * @param {{ set(name: string, value: Value): void, get(name: string): number[] }} effect
 */
export function addControls({ parameters }, effect) {
  /**
   * @template {keyof HTMLElementTagNameMap} Tag
   * @param {HTMLElement} parent
   * @param {Tag} tag
   * @param {Record<string, unknown>} properties
   * @returns {HTMLElementTagNameMap[Tag]}
   */
  const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
  const panel = add(document.body, "details", {});
  add(panel, "summary", { textContent: "☰", title: "Sliders", ariaLabel: "Sliders" });
  const list = add(panel, "div", {});
  for (const [name, { kind, value, range = [0, 1], choices, label = name, doc = "" }] of Object.entries(parameters)) {
    const row = add(list, "label", { textContent: label, title: doc });
    if (choices) {
      const select = add(row, "select", { oninput: () => effect.set(name, Number(select.value)) });
      for (const [text, code] of choices) add(select, "option", { text, value: `${code}`, selected: code === value[0] });
    } else if (kind === "bool") {
      const box = add(row, "input", { type: "checkbox", checked: Boolean(value[0]), oninput: () => effect.set(name, box.checked) });
    } else if (kind === "color" && value.length === 3 && Math.max(...value) <= 1) {
      const hex = value.map((level) => Math.round(255 * level).toString(16).padStart(2, "0")).join("");
      const oninput = () => effect.set(name, [1, 3, 5].map((at) => parseInt(picker.value.slice(at, at + 2), 16) / 255));
      const picker = add(row, "input", { type: "color", value: `#${hex}`, oninput });
    } else {
      const shown = add(row, "output", {});
      const show = (/** @type {number[]} */ numbers) => (shown.value = numbers.map((number) => +number.toPrecision(3)).join(", "));
      const [min, max] = [Math.min(range[0], ...value), Math.max(range[1], ...value)];
      const oninput = () => {
        effect.set(name, sliders.map((slider) => slider.valueAsNumber));
        show(effect.get(name));
      };
      const step = kind === "int" ? "1" : "any";
      const sliders = value.map((number) => add(row, "input", { type: "range", min: `${min}`, max: `${max}`, step, value: `${number}`, oninput }));
      show(value);
    }
  }
}
