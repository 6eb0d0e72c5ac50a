import type { Board } from '../boards/board';
import { type UsbLayout, usbLayoutOf } from '../boards/usb-layout';
import { u16 } from '../protocol/bytes';
import { DFU_SUBCLASS, DfuProtocol, encodeDfuFunction, xmosDfuFunction } from '../protocol/dfu';
import { DescriptorType, UsbClass } from '../protocol/usb';
import { audioClass1Function } from './audio-class-1';
import { audioClass2Function } from './audio-class-2';
import { midiFunction } from './midi';
import {
  configurationDescriptor,
  descriptor,
  type DescriptorSet,
  deviceDescriptor,
  interfaceDescriptor,
} from './standard';
import { type StringIndices, stringTableOf } from './strings';

function dfuFunction(board: Board, { dfuInterface }: UsbLayout, names: StringIndices): number[] {
  if (dfuInterface === null) return [];
  return [
    ...interfaceDescriptor(
      dfuInterface,
      0,
      0,
      [UsbClass.application, DFU_SUBCLASS, DfuProtocol.runTime],
      names.dfu,
    ),
    ...encodeDfuFunction(xmosDfuFunction(board.generation)),
  ];
}

function audioFunction(board: Board, layout: UsbLayout, names: StringIndices): number[] {
  if (layout.audioClass === null) return interfaceDescriptor(0, 0, 0, [UsbClass.vendor, 0, 0]);
  return (layout.audioClass === 2 ? audioClass2Function : audioClass1Function)(board, layout, names);
}

function atSpeed(
  board: Board,
  layout: UsbLayout,
  names: StringIndices,
  bcdUsb: number,
): { device: number[]; configuration: number[] } {
  const body = [
    ...audioFunction(board, layout, names),
    ...midiFunction(layout, names),
    ...dfuFunction(board, layout, names),
  ];
  return {
    device: deviceDescriptor({
      bcdUsb,
      // This triple tells the host to look for interface associations.
      classCode: layout.audioClass === 2 ? [UsbClass.miscellaneous, 2, 1] : [0, 0, 0],
      vendorId: board.vendorId,
      productId: layout.audioClass === 1 ? board.productIdClass1 : board.productId,
      bcdDevice: board.bcdDevice,
      strings: [names.vendor, names.product, names.serial],
    }),
    // The multichannel boards have a power supply of their own.
    configuration: configurationDescriptor(layout.interfaceCount, board.dacChannels > 2, body),
  };
}

/** The descriptors of a board that runs its audio firmware. */
export function applicationDescriptors(board: Board, layout: UsbLayout): DescriptorSet {
  const { strings, indices } = stringTableOf(board);
  if (layout.audioClass === 1) return { ...atSpeed(board, layout, indices, 0x0100), strings };
  const hasBos = board.generation === 'current' && board.dfu;
  const bcdUsb = hasBos ? 0x0201 : 0x0200;
  const otherLayout = usbLayoutOf(board, layout.speed === 'high' ? 'full' : 'high');
  return {
    ...atSpeed(board, layout, indices, bcdUsb),
    strings,
    otherSpeed: atSpeed(board, otherLayout, indices, bcdUsb),
    bos: hasBos ? descriptor(DescriptorType.bos, u16(5), 0) : undefined,
  };
}
