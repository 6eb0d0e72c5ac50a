import type { Board } from '../boards/board';
import type { UsbLayout } from '../boards/usb-layout';
import {
  DFU_SUBCLASS,
  DfuProtocol,
  encodeDfuFunction,
  XMOS_DFU_PRODUCT_OFFSET,
  xmosDfuFunction,
} from '../protocol/dfu';
import { UsbClass } from '../protocol/usb';
import {
  configurationDescriptor,
  type DescriptorSet,
  deviceDescriptor,
  interfaceDescriptor,
} from './standard';
import { stringTableOf } from './strings';

/** One interface and no endpoints. The 2011 firmware keeps its product id; current firmware moves it. */
export function dfuModeDescriptors(board: Board, layout: UsbLayout): DescriptorSet {
  const { strings, indices } = stringTableOf(board);
  const productId = layout.audioClass === 1 ? board.productIdClass1 : board.productId;
  const descriptors = {
    device: deviceDescriptor({
      bcdUsb: 0x0200,
      classCode: [0, 0, 0],
      vendorId: board.vendorId,
      productId: productId + (board.generation === 'current' ? XMOS_DFU_PRODUCT_OFFSET : 0),
      bcdDevice: board.bcdDevice,
      strings: [indices.vendor, indices.product, indices.serial],
    }),
    configuration: configurationDescriptor(1, board.dacChannels > 2, [
      ...interfaceDescriptor(0, 0, 0, [UsbClass.application, DFU_SUBCLASS, DfuProtocol.dfuMode], indices.dfu),
      ...encodeDfuFunction(xmosDfuFunction(board.generation)),
    ]),
  };
  return { ...descriptors, strings, otherSpeed: board.audioClass === 2 ? descriptors : undefined };
}
