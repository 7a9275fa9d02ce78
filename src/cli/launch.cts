// Starts the command, or a worker thread, from one bundle and V8's saved bytecode for it. Loading the same code as
// modules takes longer than a small backtest. With bytecode from another Node, or none, the bundle is compiled as usual.
import fs = require("node:fs");
import path = require("node:path");
import vm = require("node:vm");

const BUNDLE = path.join(__dirname, "program.cjs");
const BYTECODE = path.join(__dirname, `program-${process.version}-${process.platform}-${process.arch}.bin`);

const script = new vm.Script(fs.readFileSync(BUNDLE, "latin1"), {
  filename: BUNDLE,
  cachedData: fs.existsSync(BYTECODE) ? fs.readFileSync(BYTECODE) : undefined,
});
const bundle = { exports: {} };
// The bundle is one function expression. A script compiled here has no `import()` of its own.
script.runInThisContext()(bundle, require, BUNDLE, (name: string) => import(name));

export = {
  program: bundle.exports as typeof import("./program.js"),
  /** The build calls this after a trial run, when the functions that a study needs have been compiled. */
  saveBytecode: () => fs.writeFileSync(BYTECODE, script.createCachedData()),
};
