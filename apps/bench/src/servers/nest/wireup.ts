import { Controller, Get } from '@nestjs/common'
import { type Injected, WireupModule } from '@wireup/nest-bridge'
import { type C, type D, type E, type F, type G, type H, type I, useScoped } from '../../request/services.ts'
import { container } from '../../request/wireup.ts'
import { serve } from './serve.ts'

@Controller()
class ScopedController {
  @Get('scoped')
  async get(
    c: Injected<C>,
    d: Injected<D>,
    e: Injected<E>,
    f: Injected<F>,
    g: Injected<G>,
    h: Injected<H>,
    i: Injected<I>,
  ) {
    return useScoped(c, d, e, f, g, h, i)
  }
}

export default await serve({ imports: [WireupModule.forRoot(container)], controllers: [ScopedController] })
