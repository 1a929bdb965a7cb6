// Keeps the best seed of a cascade while links come and go, through the C library.
package main

// #cgo pkg-config: dynsub-c
// #include <dynsub/c.h>
// static dynsub_text text(_GoString_ s) { return (dynsub_text){_GoStringPtr(s), _GoStringLen(s)}; }
import "C"

import (
	"fmt"
	"log"
	"unsafe"
)

func str(text C.dynsub_text) string { return C.GoStringN(text.data, C.int(text.size)) }

func check(err *C.dynsub_error) {
	if err != nil {
		message := str(err.message)
		C.dynsub_error_free(err)
		log.Fatal(message)
	}
}

func main() {
	var none C.dynsub_text
	var problem *C.dynsub_problem
	check(C.dynsub_problem_new(&problem))
	defer C.dynsub_problem_free(problem)
	check(C.dynsub_problem_set(problem, C.text("objective"), C.text("influence")))
	check(C.dynsub_problem_set(problem, C.text("k"), C.text("1")))

	var engine *C.dynsub_engine
	check(C.dynsub_engine_new(problem, nil, &engine))
	defer C.dynsub_engine_free(engine)

	var batch *C.dynsub_batch
	check(C.dynsub_batch_new(&batch))
	defer C.dynsub_batch_free(batch)
	for _, arc := range [][2]string{{"ada", "ben"}, {"ben", "cleo"}, {"ben", "dev"}} {
		check(C.dynsub_batch_link(batch, C.text(arc[0]), C.text(arc[1]), 1, nil, true))
	}
	check(C.dynsub_batch_unlink(batch, C.text("ada"), C.text("ben"), true))
	check(C.dynsub_engine_write(engine, batch, none, nil, nil))

	var best *C.dynsub_solution
	check(C.dynsub_engine_solution(engine, none, none, &best))
	defer C.dynsub_solution_free(best)
	for _, id := range unsafe.Slice(best.ids.texts, best.ids.count) {
		fmt.Printf("%s reaches %.1f\n", str(id), best.value)
	}
	fmt.Printf("digest %016x\n", best.digest)
}
