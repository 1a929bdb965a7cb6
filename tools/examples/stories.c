// Keeps the two stories that cover the most topics, in the store that the argument names.

#include <dynsub/c.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void check(const dynsub_error* error) {
  if (error == NULL) return;
  fprintf(stderr, "error %d: %s\n", error->code, error->message.data);
  dynsub_error_free(error);
  exit(1);
}

static dynsub_text text(const char* string) { return (dynsub_text){string, strlen(string)}; }

static void insert(dynsub_batch* batch, const char* id, const char* topic, const char* other) {
  const dynsub_text topics[] = {text(topic), text(other)};
  const dynsub_element story = {.struct_size = sizeof story, .id = text(id), .items = {topics, 2}};
  check(dynsub_batch_insert(batch, &story));
}

int main(int argc, char** argv) {
  const dynsub_text none = {NULL, 0};
  dynsub_problem* problem = NULL;
  check(dynsub_problem_new(&problem));
  check(dynsub_problem_set(problem, DYNSUB_TEXT("objective"), DYNSUB_TEXT("coverage")));
  check(dynsub_problem_set(problem, DYNSUB_TEXT("k"), DYNSUB_TEXT("2")));
  dynsub_engine* store = NULL;
  check(dynsub_store_open(text(argc > 1 ? argv[1] : "stories.db"), problem, NULL, &store));
  dynsub_problem_free(problem);

  dynsub_batch* batch = NULL;
  check(dynsub_batch_new(&batch));
  insert(batch, "rates", "banks", "inflation");
  insert(batch, "rumour", "banks", "elections");
  insert(batch, "strike", "shipping", "unions");
  check(dynsub_batch_erase(batch, text("rumour"), false));
  check(dynsub_engine_write(store, batch, none, NULL, NULL));
  dynsub_batch_free(batch);

  const dynsub_solution* best = NULL;
  check(dynsub_engine_solution(store, none, none, &best));
  printf("%g topics are covered by:", best->value);
  for (size_t i = 0; i < best->ids.count; ++i) printf(" %s", best->ids.texts[i].data);
  printf("\ndigest %016" PRIx64 "\n", best->digest);
  dynsub_solution_free(best);

  check(dynsub_store_close(store));
  dynsub_engine_free(store);
  return 0;
}
