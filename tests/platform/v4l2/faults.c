/* Preloaded, this gives the driver faults that vivid cannot feign.
 *   PIPELINE_NODE=N    /dev/videoN is a node of an image processor
 *   PASSING_FAULTS=N   the first N frames are taken from the queue, and reported as EIO
 */
#define _GNU_SOURCE
#include <errno.h>
#include <linux/videodev2.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

int ioctl(int fd, unsigned long request, void *argument) {
    static int faults;
    const char *node = getenv("PIPELINE_NODE"), *most = getenv("PASSING_FAULTS");
    struct stat about;
    int result = syscall(SYS_ioctl, fd, request, argument);
    if (result < 0) {
        return result;
    }
    if (request == VIDIOC_QUERYCAP && node && fstat(fd, &about) == 0 &&
        minor(about.st_rdev) == atoi(node)) {
        ((struct v4l2_capability *)argument)->device_caps |= V4L2_CAP_IO_MC;
    }
    if (request == VIDIOC_DQBUF && most && faults < atoi(most)) {
        faults++;
        errno = EIO;
        return -1;
    }
    return result;
}
