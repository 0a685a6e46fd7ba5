/* Part of pmjit.h: predictions, pointwise likelihoods, and the language outside a model. */
#ifndef PMJIT_PREDICT_H
#define PMJIT_PREDICT_H

/* ==== After the fit ====
 * An outcome is data that stands on the left of a `~`. `new_data` may be NULL, for the model's own. Otherwise
 * its text columns take the codes that the model's data has, and summaries such as `mean(x)` keep the values
 * that they have there. `posterior` is any draws that hold the model's parameters. */

/* ---- Predictive draws ---- */

typedef struct pmjit_predictor pmjit_predictor;

/* Both compile a simulation of the model's outcomes: the first given its parameters, and the second from
 * their priors. New data may leave the outcomes out. What cannot be simulated is a PMJIT_ERROR_MODEL that
 * gives the reason and the place. The predictor outlives its arguments, and threads may share it. */
PMJIT_API pmjit_predictor *pmjit_posterior_predictor(const pmjit_model *model, const pmjit_data *new_data,
                                                     pmjit_error **error);
PMJIT_API pmjit_predictor *pmjit_prior_predictor(const pmjit_model *model, const pmjit_data *new_data,
                                                 pmjit_error **error);
PMJIT_API void pmjit_predictor_free(pmjit_predictor *predictor);

/* The variables of a predictive draw: a prior predictor's parameters, then the outcomes under their own
 * names, with the role PMJIT_ROLE_PREDICTED, then the `:=` quantities. */
PMJIT_API const pmjit_layout *pmjit_predictor_layout(const pmjit_predictor *predictor);

/* For each of the layout's values, the observed value that it replicates, or NaN if there is none. */
PMJIT_API const double *pmjit_predictor_observed(const pmjit_predictor *predictor);

/* A posterior predictor makes one draw for each of `posterior`'s, chain by chain; if `count` is not 0, it
 * takes at most that many from each chain, evenly spaced. A prior predictor takes a NULL `posterior`, and
 * makes one chain of `count` draws. The seed fixes them. A cell whose distribution has an invalid argument
 * in some draw is NaN there. */
PMJIT_API pmjit_draws *pmjit_predict(const pmjit_predictor *predictor, const pmjit_draws *posterior,
                                     size_t count, uint64_t seed, pmjit_error **error);

/* ---- Pointwise log likelihoods ---- */

typedef struct pmjit_likelihood pmjit_likelihood;

/* Compiles the log likelihood of each observation: a cell of an outcome, or a column or matrix that a
 * multivariate distribution takes whole. Those with a missing cell are left out. A likelihood that does not
 * split so is a PMJIT_ERROR_MODEL that gives the reason and the place. The result outlives its arguments,
 * and threads may share it. */
PMJIT_API pmjit_likelihood *pmjit_likelihood_new(const pmjit_model *model, const pmjit_data *new_data,
                                                 pmjit_error **error);
PMJIT_API void pmjit_likelihood_free(pmjit_likelihood *likelihood);

/* The observations, named as "y[3]" or "Y[:,2]", and the first number of each, by which a caller can tell
 * whether two models have the same. An index past the end gives NULL and NaN. */
PMJIT_API size_t pmjit_likelihood_count(const pmjit_likelihood *likelihood);
PMJIT_API const char *pmjit_likelihood_name(const pmjit_likelihood *likelihood, size_t observation);
PMJIT_API double pmjit_likelihood_observed(const pmjit_likelihood *likelihood, size_t observation);

/* Writes the log likelihoods of `count` observations from `first` on. Each observation's are together: one
 * for each draw of `posterior`, chain after chain. A call takes about as long whatever `count` is, so ask for
 * as many as memory allows. */
PMJIT_API bool pmjit_likelihood_evaluate(const pmjit_likelihood *likelihood, const pmjit_draws *posterior,
                                         size_t first, size_t count, double *log_likelihoods,
                                         pmjit_error **error);

/* ==== The language outside a model ==== */

/* Whether the text can be parsed as it stands, or is at fault whatever follows. It is false if a block, a
 * bracket or a comment is still open, or the last line ends in an operator or a comma. */
PMJIT_API bool pmjit_text_is_complete(const char *text);

typedef struct pmjit_value pmjit_value;

/* Runs statements and definitions of functions against `data`, which may be NULL, and gives the value of the
 * last statement: an expression, or an assignment. The seed fixes what `rand` draws. Of `options`, which may
 * be NULL, it uses the functions and "source-name" (default "input"). */
PMJIT_API pmjit_value *pmjit_evaluate(const char *text, const pmjit_data *data, const pmjit_options *options,
                                      uint64_t seed, pmjit_error **error);
PMJIT_API void pmjit_value_free(pmjit_value *value);

/* The name that the last statement assigns, whole or in part, or NULL. The value is then all of it. */
PMJIT_API const char *pmjit_value_name(const pmjit_value *value);

/* The value for people, such as "3.5", "[1, 2, 3]" or "Normal(μ = 0, σ = 1)". A long array is cut short. */
PMJIT_API const char *pmjit_value_text(const pmjit_value *value);

/* The cells of a number or an array, column by column; NULL for anything else, such as a distribution. */
PMJIT_API const double *pmjit_value_cells(const pmjit_value *value);
PMJIT_API size_t pmjit_value_rank(const pmjit_value *value);
PMJIT_API size_t pmjit_value_extent(const pmjit_value *value, size_t axis);
PMJIT_API bool pmjit_value_is_bool(const pmjit_value *value);

typedef struct pmjit_vocabulary pmjit_vocabulary;

/* Later releases may add kinds. */
typedef enum { PMJIT_WORD_DISTRIBUTION = 1, PMJIT_WORD_FUNCTION = 2, PMJIT_WORD_TYPE = 3 } pmjit_word_kind;

/* The names that every model may use, in the order of their bytes. */
PMJIT_API pmjit_vocabulary *pmjit_vocabulary_new(pmjit_error **error);
PMJIT_API void pmjit_vocabulary_free(pmjit_vocabulary *vocabulary);

/* An index past the end gives NULL, or the kind 0. The usage has a line for each way to write the name, such
 * as "Normal(μ, σ)". */
PMJIT_API size_t pmjit_vocabulary_count(const pmjit_vocabulary *vocabulary);
PMJIT_API const char *pmjit_vocabulary_name(const pmjit_vocabulary *vocabulary, size_t index);
PMJIT_API pmjit_word_kind pmjit_vocabulary_kind(const pmjit_vocabulary *vocabulary, size_t index);
PMJIT_API const char *pmjit_vocabulary_usage(const pmjit_vocabulary *vocabulary, size_t index);

#endif
