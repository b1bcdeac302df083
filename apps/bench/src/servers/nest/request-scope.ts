import { Controller, type FactoryProvider, Get, Inject, Scope, type Type } from '@nestjs/common'
import { C, D, E, F, G, H, I, useScoped } from '../../request/services.ts'
import { serve } from './serve.ts'

function scoped(provide: Type, inject: Type[], useFactory: FactoryProvider['useFactory']): FactoryProvider {
  return { provide, inject, useFactory, scope: Scope.REQUEST }
}

@Controller()
class ScopedController {
  readonly services: Parameters<typeof useScoped>

  constructor(
    @Inject(C) c: C,
    @Inject(D) d: D,
    @Inject(E) e: E,
    @Inject(F) f: F,
    @Inject(G) g: G,
    @Inject(H) h: H,
    @Inject(I) i: I,
  ) {
    this.services = [c, d, e, f, g, h, i]
  }

  // Nest calls no hook on a request-scoped provider, so the handler closes them.
  @Get('scoped')
  async get() {
    try {
      return useScoped(...this.services)
    } finally {
      await this.services[6].close()
      this.services[5].close()
    }
  }
}

export default await serve({
  controllers: [ScopedController],
  providers: [
    scoped(C, [], () => new C()),
    scoped(D, [C], (c) => new D(c)),
    scoped(E, [C, D], (c, d) => new E(c, d)),
    scoped(F, [C, D, E], (c, d, e) => new F(c, d, e)),
    scoped(G, [C, D, E, F], (c, d, e, f) => new G(c, d, e, f)),
    scoped(H, [C, D], (c, d) => new H(c, d)),
    scoped(I, [E, F], I.open),
  ],
})
