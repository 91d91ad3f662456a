/* A wish with Tcl, Tk and libX11 linked in and hidden, as in the stand-alone builds of Python. */
#include <tk.h>

static int start(Tcl_Interp *interp) {
    if (Tcl_Init(interp) != TCL_OK || Tk_Init(interp) != TCL_OK) {
        return TCL_ERROR;
    }
    Tcl_StaticPackage(interp, "Tk", Tk_Init, Tk_SafeInit);
    return TCL_OK;
}

int main(int count, char **words) {
    Tk_Main(count, words, start);
    return 0;
}
