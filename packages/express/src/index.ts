import './augment.ts'

export type { Injected } from '@wireup/core'
export { ExpressRequest, ExpressResponse } from './framework.ts'
export { inject } from './inject.ts'
export { wireupExpress } from './middleware.ts'
export { ready } from './ready.ts'
