/* Stands where an AWMP control program would, around an SLA that has its entry points.
 * Requests and answers pass as doubles on two pipes, so that the SLA may print what it
 * likes. Each request holds all the tables. */
#include <stdio.h>
#include <stdlib.h>

/* The sizes of the program's arrays, which all end in year 99 of management. */
#ifdef PYAWMP_GRAY
enum { CATCH_TABLES = 2, CATCHES = 4 * (411 + 100), SURVEYS = 2 * (44 + 100) };
#else
enum { CATCH_TABLES = 6, CATCHES = 450 + 100, SURVEYS = 39 + 100 };
#endif
enum { SET_UP, SLCG, SLCPFCG };
/* A request begins with these whole numbers. */
enum {
  ROUTINE, YEAR, MODEL_START, FIRST_CATCH, FIRST_SURVEY, BLOCK_YEARS, OPTION,
  YEAR_ZERO, REPLICATE, WHOLE_NUMBERS
};
enum { BAD_REQUEST = 2 };

static struct {
  double heading[WHOLE_NUMBERS];
  double need;
  double catches[CATCH_TABLES][CATCHES];
  double estimates[SURVEYS];
  double cvs[SURVEYS];
} data;

void rslc_(int *, int *, int *);

#ifdef PYAWMP_GRAY
void islc_(double *, double *, double *, double *, int *);
void slcg_(double *, double *, double *, double *, int *, int *, int *, double *,
           double *, int *, int *);
void slcpfcg_(double *, double *, double *, double *, int *, int *, int *, double *,
              double *, int *, int *, double *);

static double answer(int *given) {
  double *males = data.catches[0];
  double *females = data.catches[1];
  double limit = 0;
  if (given[ROUTINE] == SET_UP)
    islc_(males, females, data.estimates, data.cvs, &given[MODEL_START]);
  if (given[ROUTINE] == SLCG)
    slcg_(males, females, data.estimates, data.cvs, &given[YEAR], &given[FIRST_CATCH],
          &given[FIRST_SURVEY], &data.need, &limit, &given[REPLICATE],
          &given[BLOCK_YEARS]);
#ifdef PYAWMP_PCFG
  static double unused;
  if (given[ROUTINE] == SLCPFCG)
    slcpfcg_(males, females, data.estimates, data.cvs, &given[YEAR],
             &given[FIRST_CATCH], &given[FIRST_SURVEY], &data.need, &unused,
             &given[REPLICATE], &given[BLOCK_YEARS], &limit);
#endif
  return limit;
}
#else
void islc_(void);
void slcg_(double *, double *, double *, double *, double *, double *, double *,
           double *, int *, int *, int *, double *, double *, int *, int *, int *,
           int *);

static double answer(int *given) {
  double limit = 0;
  if (given[ROUTINE] == SET_UP) islc_();
  if (given[ROUTINE] == SLCG)
    slcg_(data.catches[0], data.catches[1], data.catches[2], data.catches[3],
          data.catches[4], data.catches[5], data.estimates, data.cvs, &given[YEAR],
          &given[FIRST_CATCH], &given[FIRST_SURVEY], &data.need, &limit,
          &given[REPLICATE], &given[BLOCK_YEARS], &given[OPTION], &given[YEAR_ZERO]);
  return limit;
}
#endif

int main(int count, char **arguments) {
  if (count != 3) return BAD_REQUEST;
  FILE *requests = fdopen(atoi(arguments[1]), "rb");
  FILE *answers = fdopen(atoi(arguments[2]), "wb");
  while (fread(&data, sizeof data, 1, requests) == 1) {
    int given[WHOLE_NUMBERS];
    for (int place = 0; place < WHOLE_NUMBERS; place++)
      given[place] = (int)data.heading[place];
    double limit = answer(given);
    if (given[ROUTINE] == SET_UP)
      rslc_(&given[FIRST_CATCH], &given[FIRST_SURVEY], &given[REPLICATE]);
    fwrite(&limit, sizeof limit, 1, answers);
    fflush(answers);
  }
  return 0;
}
