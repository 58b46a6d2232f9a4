// A driver for rahmentafel conform. Put your own module and functions in place of these. All values are in SI.
// rahmentafel conform --run "node driver.js" --to iapws-if97 --given pt --given ph
const steam = require("./steam.js");

const functions = {
  "state,pressure,temperature": { density: steam.density_pt, enthalpy: steam.enthalpy_pt },
  "state,pressure,enthalpy": { temperature: steam.temperature_ph },
};

const [heading, ...rows] = require("fs").readFileSync(0, "utf8").trim().split(/\r?\n/);
const inputs = heading.split(",", 3).join(); // The heading names the inputs.
if (inputs in functions) {
  console.log([inputs, ...Object.keys(functions[inputs])].join());
  for (const row of rows) {
    const [state, a, b] = row.split(",").map(Number);
    // Number() turns undefined into NaN, which join() would print as an empty cell.
    const answer = (f) => { try { return Number(f(a, b) ?? NaN); } catch { return NaN; } };
    console.log([state, a, b, ...Object.values(functions[inputs]).map(answer)].join());
  }
}
