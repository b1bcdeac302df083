export type { Answer, App, AppSettings, Call, Driver, RemoteDriver, Route, Server, Step } from '../driver.ts'
export { bind } from './bind.ts'
export { createApp } from './create-app.ts'
export { parseWebBody, webBody } from './web.ts'
