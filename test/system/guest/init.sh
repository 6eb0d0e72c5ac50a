#!/bin/busybox sh
# The guest's first process. It mounts the host's files read-only, then runs each job whose number
# arrives on the second serial port, and answers there with the job's exit status.
/bin/busybox --install -s /bin
mount -t devtmpfs devtmpfs /dev
for module in /modules/*; do insmod "$module"; done

share="-t 9p -o trans=virtio,version=9p2000.L,msize=512000"
mount $share,ro,cache=loose host /host
mount $share folder /host/mnt
mount -t proc proc /host/proc
mount -t sysfs sysfs /host/sys
mount -t devtmpfs devtmpfs /host/dev
mount -t tmpfs tmpfs /host/run
mkdir /host/dev/shm
ln -s /proc/self/fd /host/dev/fd

ip link set lo up
ip link set eth0 up
ip address add 192.0.2.15/24 dev eth0

exec 3<>/dev/ttyS1
stty raw -echo <&3
echo "0 0" >&3
while read -r job <&3; do
  (
    setsid chroot /host /bin/bash "/mnt/jobs/$job.sh" >"/host/mnt/jobs/$job.out" 2>"/host/mnt/jobs/$job.err" 3>&-
    echo "$job $?" >&3
  ) &
done
