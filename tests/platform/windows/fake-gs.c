/* Stands in for Ghostscript: whatever the document, its page is one orange pixel. */
#include <fcntl.h>
#include <io.h>
#include <stdio.h>

int main(void) {
    _setmode(_fileno(stdout), _O_BINARY);
    while (getchar() != EOF) {
    }
    return fputs("P6\n1 1\n255\n\xff\x80\x01", stdout) == EOF;
}
