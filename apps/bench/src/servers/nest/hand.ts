import { Controller, Get } from '@nestjs/common'
import { request } from '../../request/hand.ts'
import { serve } from './serve.ts'

@Controller()
class ScopedController {
  @Get('scoped')
  get() {
    return request()
  }
}

export default await serve({ controllers: [ScopedController] })
