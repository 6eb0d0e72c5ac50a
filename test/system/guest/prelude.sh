# Read before every job in the guest.
set -euo pipefail
export HOME=/run TMPDIR=/run SUBSLOT_HOME=/run/subslot USBIP_HOST=192.0.2.100 LC_ALL=C
cd /mnt

# wait_for COMMAND...: until it succeeds. The job's own time limit ends a wait that never does.
wait_for() { until "$@" >/dev/null 2>&1; do sleep 0.05; done; }

# The devices on the USB/IP controller, as sysfs folders.
devices() { compgen -G '/sys/bus/usb/devices/[0-9]*-[0-9]' || return 1; }
no_devices() { ! devices; }
has_card() { [[ -e /dev/snd/controlC0 ]]; }
no_card() { ! has_card; }

# Plugs the exported board in, and waits until its drivers have had their turn.
attach() {
  wait_for no_devices
  wait_for usbip attach -r "$USBIP_HOST" -b 1-1
  wait_for compgen -G '/sys/bus/usb/devices/[1-9]*-[1-9]:1.0'
  # Reading this takes the device's lock, which the kernel holds while it probes.
  cat "$(devices)/product" >/dev/null
}

subslot() { node "$SUBSLOT" "$@"; }
