export {
  explicitFunction as explicitSite,
  functionName as siteName,
  INJECTED_FUNCTION as SITE,
  type InjectedFunction as Site,
  imitate,
  injectedFunctionOf as siteOf,
} from './injected-function.ts'
