// Names for the boolean arguments of `resolve` and its like. An object of options would cost each call an allocation.

/** For `now`: the caller can't wait, as with `get`. What would have to be awaited is refused. */
export const NOW = true
/** For `now`: the caller takes a `Pending` in place of the value, as `getAsync` does. */
export const MAY_WAIT = false
/** For `isAmbient`: the caller is known to run in the scope's async context already. */
export const IS_AMBIENT = true
