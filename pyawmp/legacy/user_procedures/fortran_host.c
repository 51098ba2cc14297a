/* Stands where MANTST would, around a procedure that has the IWC's entry points.
 * Requests and answers pass as doubles on two pipes, so that the procedure may print
 * what it likes. */
#include <stdio.h>
#include <stdlib.h>

/* The bounds of MANSS's arrays, in years of management. */
enum { FIRST_CATCH = -65, FIRST_SURVEY = -1, LAST_YEAR = 2000 };
/* A request begins with these. The catches, estimates and CVs so far follow. */
enum { YEAR, FIRST_CATCH_YEAR, TRIAL_ONLY, PRISTINE_SIZE, HEADING_LENGTH };
enum { PRISTINE_SIZE_IN_STKVRS = 4141, BAD_REQUEST = 2 };

void rdpars_(void);
void rsetss_(void);
void manss_(double *catches, double *estimates, double *cvs, int *year,
            int *first_year, int *trial_only);

/* COMMON /STKVRS/, the true stock. Only its pristine 1+ size is given away, for the
 * CLA's tolerance. */
double stkvrs_[8192] __attribute__((aligned(64)));

static double catches[LAST_YEAR - FIRST_CATCH + 2];
static double estimates[LAST_YEAR - FIRST_SURVEY + 2];
static double cvs[LAST_YEAR - FIRST_SURVEY + 2];

static int receive(FILE *requests, double *values, size_t count) {
  return fread(values, sizeof *values, count, requests) == count;
}

int main(int count, char **arguments) {
  if (count != 3) return BAD_REQUEST;
  FILE *requests = fdopen(atoi(arguments[1]), "rb");
  FILE *answers = fdopen(atoi(arguments[2]), "wb");
  double heading[HEADING_LENGTH];
  for (int call = 0; receive(requests, heading, HEADING_LENGTH); call++) {
    int year = (int)heading[YEAR];
    int first_year = (int)heading[FIRST_CATCH_YEAR];
    int trial_only = (int)heading[TRIAL_ONLY];
    /* MANSS gives its limit as this year's catch. */
    double *limit = &catches[year - FIRST_CATCH];
    if (!receive(requests, catches, year - FIRST_CATCH)) return BAD_REQUEST;
    if (!receive(requests, estimates, year - FIRST_SURVEY)) return BAD_REQUEST;
    if (!receive(requests, cvs, year - FIRST_SURVEY)) return BAD_REQUEST;
    stkvrs_[PRISTINE_SIZE_IN_STKVRS] = heading[PRISTINE_SIZE];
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
