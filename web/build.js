// Minifies each module of the player into minified/, which is committed, so that building the program needs no Node.
// The converter joins the ones that an effect needs into one script, so they lose their imports and exports here.
// With --check, this fails if a file there is out of date.

import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { transformSync } from "esbuild";

// Only the player's own modules use these properties, so they get short names.
const PRIVATE_PROPERTIES = [
  "backend", "createImage", "createMesh", "createTarget", "description", "endStep", "finished", "framebuffers", "isHeld",
  "isNew", "keysAt", "lastSimulation", "owner", "pointer", "pointerAt", "renderbuffers", "restart", "runStep",
  "sources", "stepsRun", "temporaries", "timelines", "usesClock",
];
const mangleProps = new RegExp(`^(${PRIVATE_PROPERTIES.join("|")})$`);
// The cache gives a property the same name in every module.
/** @type {Record<string, string | false> | undefined} */
let mangleCache = {};

for (const name of readdirSync("player").filter((own) => own.endsWith(".js")).sort()) {
  const script = readFileSync(`player/${name}`, "utf8").replace(/^import .*\n|^export /gm, "");
  /** @type {import("esbuild").TransformResult} */
  const result = transformSync(script, { minify: true, charset: "utf8", mangleProps, mangleCache });
  const { code } = result;
  mangleCache = result.mangleCache;
  if (!process.argv.includes("--check")) writeFileSync(`minified/${name}`, code);
  else if (readFileSync(`minified/${name}`, "utf8") !== code) throw new Error(`minified/${name} is out of date; run npm run build`);
}
