import { cvar, meanCvar } from "./cvar.js";
import { markowitz } from "./markowitz.js";
import { meanVar } from "./mean-var.js";
import { riskParity } from "./risk-parity.js";
import { diversification, sharpe } from "./sharpe.js";
import { trackingError, variance } from "./variance.js";

export const OBJECTIVES = {
  variance,
  "risk-parity": riskParity,
  sharpe,
  "mean-var": meanVar,
  "mean-cvar": meanCvar,
  cvar,
  markowitz,
  diversification,
  "tracking-error": trackingError,
};
