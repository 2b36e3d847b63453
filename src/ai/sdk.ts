import * as sdk from 'ai';

/** AI SDK 7's `toolSearch`, or undefined on 6. A named import would fail to link there. */
export function sdkToolSearch(): typeof sdk.toolSearch | undefined {
  return Reflect.has(sdk, 'toolSearch') ? Reflect.get(sdk, 'toolSearch') : undefined;
}
