/** Whether `createPool` has been called. If not, a pool that a library hides from us can't be one of its own. */
export const safePools: { exist: boolean } = { exist: false }
