/* Part of pmjit.h: a host's functions, and closures. */
#ifndef PMJIT_HOST_H
#define PMJIT_HOST_H

/* ---- A host's functions ----
 *
 * A signature, such as "(data real[n] t, real rate) -> real[n]", says how to call a C function:
 *
 *   in the signature   in C
 *   real, int          double, int
 *   real[m, n]         const double *cells, size_t m, size_t n; there may be 1 to 4 axes
 *   -> real, -> int    the value that it returns
 *   -> real[m, n]      it returns void, and has a further argument `double *result`
 *
 * There may be 16 arguments, and each may have a name after its type. A size is a number or a name. Sizes of
 * one name must be equal, and so must an `int` of that name. An `int`, and an argument marked `data`, may not
 * depend on a parameter. The cells of all the other arguments, in order, are the function's inputs.
 *
 * If the result and the only input are each a plain `real`, both derivatives have the function's own C type,
 * and return their value. Otherwise they are
 *
 *   void derivative(ARGUMENTS, const double *weights, double *gradient);
 *   void second(ARGUMENTS, const double *weights, const double *direction, double *product);
 *
 * and write the gradient by the inputs, and the Hessian times `direction`, of the sum of weights[i] *
 * result[i]. If the result is a plain `real`, there is no argument `weights`. What a function writes to
 * starts as zeros. If there is a context, all three take it last, as a `void *`.
 *
 * Their results must depend on their arguments alone. Any thread may call them, several at once, while
 * compiling or evaluating. They must return, and not throw or jump. NaN rules the point out. */

typedef struct pmjit_function pmjit_function;

/* Cast any C function to this. */
typedef void (*pmjit_address)(void);

/* `name` is what models call it, and may not start with `_`. Both texts are copied. */
PMJIT_API pmjit_function *pmjit_function_new(const char *name, const char *signature, pmjit_address value,
                                             pmjit_error **error);

/* Either may be NULL. Without the first it may take only data, and a Hessian through it needs the second.
 * This and the next do nothing to a NULL function, except to release the context. */
PMJIT_API void pmjit_function_set_derivatives(pmjit_function *function, pmjit_address derivative,
                                              pmjit_address second);

/* `release`, which may be NULL, is called once nothing can call the function any more. */
PMJIT_API void pmjit_function_set_context(pmjit_function *function, void *context, pmjit_release_fn release);

/* For a function that was never given to pmjit_options_add_function. */
PMJIT_API void pmjit_function_free(pmjit_function *function);

/* Lets the models that are compiled with these options from now on call it; they keep it as long as they need
 * it. It hides any function of the language by that name, and a model's own definition hides it. A name that
 * the options already have is an error. The options take over `function`, even on failure. If that is NULL,
 * the call fails, and keeps an error that *error already holds. */
PMJIT_API bool pmjit_options_add_function(pmjit_options *options, pmjit_function *function,
                                          pmjit_error **error);

/* A shared library lists its functions in an array that ends with a NULL name, and need not link to pmjit:
 *
 *   PMJIT_FUNCTIONS = {{"j0", "(real) -> real", (pmjit_address)j0}, {0}};
 *
 * The array's name holds the version of this struct, which will never change. */
typedef struct {
    const char *name, *signature;
    pmjit_address value, derivative, second;
    void *context; /* NULL for none */
} pmjit_function_entry;

#define PMJIT_FUNCTIONS                                                                            \
    extern __attribute__((visibility("default"))) const pmjit_function_entry pmjit_functions_v1[]; \
    const pmjit_function_entry pmjit_functions_v1[]

/* Loads the shared library at `path`, which runs its code, and adds all its functions or none. No search path
 * is used. Nothing else in pmjit loads a library: no option, model, data or saved fit can. */
PMJIT_API bool pmjit_options_load_functions(pmjit_options *options, const char *path, pmjit_error **error);

/* ---- Closures ---- */

typedef struct pmjit_closure pmjit_closure;

/* A pmjit_gradient_fn with its workspace bound. A NULL `gradient` asks for the log density alone. */
typedef double (*pmjit_closure_fn)(const double *u, double *gradient);

/* A closure has one workspace, so each thread needs its own. Free it before its model. */
PMJIT_API pmjit_closure *pmjit_closure_new(const pmjit_model *model, pmjit_error **error);
PMJIT_API void pmjit_closure_free(pmjit_closure *closure);

/* It is valid while the closure lives. A call allocates nothing. */
PMJIT_API pmjit_closure_fn pmjit_closure_function(const pmjit_closure *closure);

#endif
