/* A driver for rahmentafel conform. Put your own functions in place of these three. All values are in SI.
   cc driver.c steam.c -lm -o driver && rahmentafel conform --run ./driver --to iapws-if97 --given pt --given ph */
#include <stdio.h>
#include <string.h>

double density_pt(double p, double T), enthalpy_pt(double p, double T), temperature_ph(double p, double h);

int main(void) {
    char line[1024];
    int state;
    double a, b;
    if (!fgets(line, sizeof line, stdin)) return 1; /* The heading names the inputs. */
    int pt = strstr(line, "state,pressure,temperature,") == line, ph = strstr(line, "state,pressure,enthalpy,") == line;
    if (pt) puts("state,pressure,temperature,density,enthalpy");
    if (ph) puts("state,pressure,enthalpy,temperature");
    while (fgets(line, sizeof line, stdin) && sscanf(line, "%d,%lf,%lf", &state, &a, &b) == 3) {
        if (pt) printf("%d,%.17g,%.17g,%.17g,%.17g\n", state, a, b, density_pt(a, b), enthalpy_pt(a, b));
        if (ph) printf("%d,%.17g,%.17g,%.17g\n", state, a, b, temperature_ph(a, b));
        fflush(stdout); /* A crash then loses no earlier answer. */
    }
    return 0;
}
