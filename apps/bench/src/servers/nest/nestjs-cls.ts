import type { ServerResponse } from 'node:http'
import { Controller, Get, Inject } from '@nestjs/common'
import { CLS_RES, ClsModule, ClsService } from 'nestjs-cls'
import { asItIs, HandScope } from '../../request/hand-scope.ts'
import { serve } from './serve.ts'

// Its fastest use is as a plain store, with the services wired by hand. Proxy providers cost more.
@Controller()
class ScopedController {
  readonly cls: ClsService

  constructor(@Inject(ClsService) cls: ClsService) {
    this.cls = cls
  }

  @Get('scoped')
  get() {
    return new HandScope(this.cls.get<ServerResponse>(CLS_RES)).scoped(asItIs)
  }
}

const middleware = {
  mount: true,
  saveReq: false,
  saveRes: true,
  resolveProxyProviders: false,
  initializePlugins: false,
}

export default await serve({ imports: [ClsModule.forRoot({ middleware })], controllers: [ScopedController] })
