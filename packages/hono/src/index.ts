import './augmentation.ts'

export type { Injected } from '@wireup/core'
export { HonoContext } from './framework.ts'
export { inject } from './inject.ts'
export { wireupHono } from './middleware.ts'
export { ready } from './ready.ts'
