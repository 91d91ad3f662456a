/* Stands for another extension in the process: one that changes photos from C, as Pillow does, or
 * has a format of its own. It declares what it calls, so that one build serves every Tk. */

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    unsigned char *pixels;
    int width, height, pitch, pixelSize, offset[4];
} Block;

typedef struct {
    const char *name;
    void *fileMatch, *stringMatch, *fileRead, *stringRead, *fileWrite, *stringWrite, *next;
} Format;

void *Tcl_CreateCommand(void *, const char *, void *, void *, void *);
void Tcl_GetVersion(int *, int *, int *, int *);
void Tcl_AppendResult(void *, ...);
void *Tk_FindPhoto(void *, const char *);
int Tk_PhotoGetImage(void *, Block *);
int Tk_PhotoPutBlock(void *, void *, Block *, int, int, int, int, int);
int Tk_PhotoSetSize(void *, void *, int, int);
void Tk_PhotoBlank(void *);
void Tk_CreatePhotoImageFormat(const Format *);

static int fill(void *interp, void *photo, uint32_t rgba, int x, int y, int width, int height, int rule) {
    unsigned char pixel[] = {rgba >> 24, rgba >> 16, rgba >> 8, rgba};
    Block block = {pixel, 1, 1, 4, 4, {0, 1, 2, 3}};
    return Tk_PhotoPutBlock(interp, photo, &block, x, y, width, height, rule);
}

static int matchAnything(void *channel, void *name, void *format, int *width, int *height) {
    return *width = *height = 1;
}

static int matchAnyData(void *data, void *format, int *width, int *height) {
    return *width = *height = 1;
}

static int readMagenta(void *interp, void *channel, void *name, void *format, void *photo, int x, int y) {
    return fill(interp, photo, 0xff00ffff, x, y, 1, 1, 1);
}

static int readMagentaData(void *interp, void *data, void *format, void *photo, int x, int y) {
    return fill(interp, photo, 0xff00ffff, x, y, 1, 1, 1);
}

static int writeData(void *interp) {
    Tcl_AppendResult(interp, "written by the neighbour", NULL);
    return 0;
}

/* Gives the interpreter a copy of Tcl's stub table that lacks one function. */
static void loseSlot(void *interp, int slot) {
    static void *copy[1000];
    void ***table = (void ***)interp + 3;
    int major;
    Tcl_GetVersion(&major, NULL, NULL, NULL);
    memcpy(copy, *table, (2 + (major < 9 ? 640 : 690)) * sizeof *copy);
    copy[2 + slot] = NULL;
    *table = copy;
}

/* neighbour format NAME | lose SLOT | put PHOTO RGBA X Y W H RULE | size PHOTO W H | blank PHOTO | first PHOTO */
static int command(void *unused, void *interp, int count, const char **words) {
    long numbers[6] = {0};
    for (int at = 3; at < count && at < 9; at++) numbers[at - 3] = strtol(words[at], NULL, 0);
    if (!strcmp(words[1], "format")) {
        Format format = {words[2], matchAnything, matchAnyData, readMagenta, readMagentaData, NULL, writeData};
        Tk_CreatePhotoImageFormat(&format);
        return 0;
    }
    if (!strcmp(words[1], "lose")) {
        loseSlot(interp, atoi(words[2]));
        return 0;
    }
    void *photo = Tk_FindPhoto(interp, words[2]);
    if (!photo) {
        Tcl_AppendResult(interp, "no photo", NULL);
        return 1;
    }
    if (!strcmp(words[1], "put")) {
        return fill(interp, photo, numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], numbers[5]);
    }
    if (!strcmp(words[1], "size")) return Tk_PhotoSetSize(interp, photo, numbers[0], numbers[1]);
    if (!strcmp(words[1], "blank")) {
        Tk_PhotoBlank(photo);
        return 0;
    }
    Block block;
    char text[16];
    Tk_PhotoGetImage(photo, &block);
    sprintf(text, "%02x%02x%02x%02x", block.pixels[0], block.pixels[1], block.pixels[2], block.pixels[3]);
    Tcl_AppendResult(interp, text, NULL);
    return 0;
}

int Neighbour_Init(void *interp) {
    Tcl_CreateCommand(interp, "neighbour", command, NULL, NULL);
    return 0;
}
