/* Stands where MANTST would, around a procedure that has the IWC's entry points. Requests and
 * answers pass as doubles on two pipes, so that the procedure may print what it likes. */
#include <stdio.h>
#include <stdlib.h>

enum { FIRST_CATCH = -65, FIRST_SURVEY = -1, LAST_YEAR = 2000, PRISTINE_SIZE = 4141 };

void rdpars_(void);
void rsetss_(void);
void manss_(double *catches, double *estimates, double *cvs, int *year, int *first_year, int *trial_only);

/* COMMON /STKVRS/, the true stock. Only its pristine 1+ size is given away, for the CLA's tolerance. */
double stkvrs_[8192] __attribute__((aligned(64)));

static double catches[LAST_YEAR - FIRST_CATCH + 2];
static double estimates[LAST_YEAR - FIRST_SURVEY + 2], cvs[LAST_YEAR - FIRST_SURVEY + 2];

static int receive(FILE *requests, double *values, size_t count) {
  return fread(values, sizeof *values, count, requests) == count;
}

int main(int count, char **arguments) {
  if (count != 3) return 2;
  FILE *requests = fdopen(atoi(arguments[1]), "rb"), *answers = fdopen(atoi(arguments[2]), "wb");
  double heading[4];
  for (int call = 0; receive(requests, heading, 4); call++) {
    int year = (int)heading[0], first_year = (int)heading[1], trial_only = (int)heading[2];
    double *limit = &catches[year - FIRST_CATCH];
    if (!receive(requests, catches, year - FIRST_CATCH) || !receive(requests, estimates, year - FIRST_SURVEY) ||
        !receive(requests, cvs, year - FIRST_SURVEY))
      return 2;
    stkvrs_[PRISTINE_SIZE] = heading[3];
    if (call == 0) {
      rdpars_();
      rsetss_();
    }
    manss_(catches, estimates, cvs, &year, &first_year, &trial_only);
    fwrite(limit, sizeof *limit, 1, answers);
    fflush(answers);
  }
  return 0;
}
