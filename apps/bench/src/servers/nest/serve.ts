import 'reflect-metadata'
import type { Server } from 'node:http'
import { type INestApplication, Module, type ModuleMetadata } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'

export const onFastify: boolean = process.argv.includes('on-fastify')

export async function serve(
  metadata: ModuleMetadata,
  prepare?: (app: INestApplication) => void,
): Promise<Server> {
  @Module(metadata)
  class AppModule {}

  const adapter = onFastify
    ? new (await import('@nestjs/platform-fastify')).FastifyAdapter()
    : new (await import('@nestjs/platform-express')).ExpressAdapter()
  const app = await NestFactory.create<INestApplication>(AppModule, adapter, { logger: ['error'] })
  prepare?.(app)
  await app.init()
  if (onFastify) await app.getHttpAdapter().getInstance().ready()
  return app.getHttpServer()
}
