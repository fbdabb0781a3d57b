import js from "@eslint/js";

const BROWSER_GLOBALS = ["document", "fetch", "OffscreenCanvas", "performance", "requestAnimationFrame", "setTimeout"];

export default [
  js.configs.recommended,
  { languageOptions: { globals: Object.fromEntries(BROWSER_GLOBALS.map((name) => [name, "readonly"])) } },
];
