export type { Driver, RemoteDriver } from './driver.ts'
export { conformance } from './suite.ts'
