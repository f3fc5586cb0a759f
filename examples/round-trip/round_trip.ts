// Reads messages from standard input into the generated types, and writes them back.

import { readFileSync } from "node:fs";
import { Convert, type Ucri2 } from "./Ucri2";

const messages: Ucri2 = Convert.toUcri2(readFileSync(0, "utf8"));
process.stdout.write(Convert.ucri2ToJson(messages));
