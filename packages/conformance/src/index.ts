export type { Driver, RemoteDriver } from './driver.ts'
export { conformance } from './suite.ts'
export { conformanceWhenTraced } from './traced.ts'
export { wrapped } from './wrapped.ts'
