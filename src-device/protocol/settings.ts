import { readUnsigned } from './bytes';
import { DescriptorType, TransferType } from './usb';

export interface EndpointOutline {
  /** With its direction bit. */
  address: number;
  transferType: number;
  maxPacketBytes: number;
}

/** One alternate setting: as much of it as carrying transfers needs. */
export interface Setting {
  interfaceNumber: number;
  alternate: number;
  /** Class, subclass and protocol. */
  classCode: number[];
  endpoints: EndpointOutline[];
  classDescriptors: Uint8Array[];
}

/** The alternate settings in a configuration descriptor, as far as it can be followed. */
export function settingsIn(configuration: Uint8Array): Setting[] {
  const settings: Setting[] = [];
  for (let at = 0; configuration[at] >= 2; at += configuration[at]) {
    const bytes = configuration.subarray(at, at + configuration[at]);
    if (bytes[1] === DescriptorType.interface) {
      settings.push({
        interfaceNumber: bytes[2],
        alternate: bytes[3],
        classCode: [...bytes.subarray(5, 8)],
        endpoints: [],
        classDescriptors: [],
      });
    } else if (bytes[1] === DescriptorType.endpoint) {
      settings.at(-1)?.endpoints.push({
        address: bytes[2],
        transferType: bytes[3] & TransferType.mask,
        maxPacketBytes: readUnsigned(bytes, 4, 2) & 0x7ff,
      });
    } else if (bytes[1] === DescriptorType.classInterface) settings.at(-1)?.classDescriptors.push(bytes);
  }
  return settings;
}
