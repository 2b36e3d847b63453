import * as sdk from 'ai';

/** AI SDK 6 has only the name with `experimental_`, for which 7 logs a warning. A named import would fail to link. */
export function sdkFunction<Name extends 'transcribe' | 'generateSpeech'>(name: Name): (typeof sdk)[Name] {
  const exported: string = Reflect.has(sdk, name) ? name : `experimental_${name}`;
  return Reflect.get(sdk, exported);
}
