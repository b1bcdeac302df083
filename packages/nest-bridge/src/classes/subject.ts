import type { Type } from '@nestjs/common'
import type { Module } from '@nestjs/core/injector/module.js'
import type { ErrorCode, ServiceDescription } from '@wireup/core'
import type { NestApp } from '../nest-app.ts'
import type { Services } from '../providers/services.ts'
import type { Injection } from './declarations.ts'

/** One class that Wireup builds. */
export interface Subject {
  readonly type: Type
  readonly service: ServiceDescription
  readonly parameters: readonly Injection[]
  readonly services: Services
  readonly app: NestApp
  /** The app's modules, but for Wireup's own. */
  readonly modules: readonly Module[]
  /** Whether Nest makes an instance of its own too. */
  readonly isDoubled: boolean
  refuse(code: ErrorCode, cause: string, fix: string): void
  warn(cause: string, fix: string, code?: ErrorCode): void
}
