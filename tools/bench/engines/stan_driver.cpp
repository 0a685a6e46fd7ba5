// Gives a model that stanc has translated a C interface. It is compiled once, and linked to each model.
#include <fstream>
#include <stan/io/empty_var_context.hpp>
#include <stan/io/json/json_data.hpp>
#include <stan/model/gradient.hpp>
#include <stan/model/model_base.hpp>
#include <stan/services/sample/hmc_nuts_diag_e_adapt.hpp>

#define EXPORT extern "C" __attribute__((visibility("default")))

stan::model::model_base &new_model(stan::io::var_context &data, unsigned int seed, std::ostream *messages);

namespace
{

struct Driver {
    stan::model::model_base &model;
    Eigen::VectorXd point, gradient;
};

// Keeps the last `count` cells of each draw, which follow the sampler's statistics.
struct DrawWriter : stan::callbacks::writer {
    double *cells;
    size_t count;

    DrawWriter(double *cells, size_t count) : cells(cells), count(count)
    {
    }

    void operator()(const std::vector<double> &draw) override
    {
        cells = std::copy(draw.end() - count, draw.end(), cells);
    }
};

std::string last_error;

template <typename Action> bool attempt(Action action)
{
    try {
        action();
        return true;
    } catch (const std::exception &error) {
        last_error = error.what();
        return false;
    }
}

} // namespace

EXPORT const char *driver_error()
{
    return last_error.c_str();
}

// The driver lasts as long as its process.
EXPORT Driver *driver_new(const char *data_path)
{
    Driver *driver = nullptr;
    attempt([&] {
        std::ifstream file(data_path);
        stan::json::json_data data(file);
        driver = new Driver{new_model(data, 1, nullptr), {}, {}};
        driver->point.resize(driver->model.num_params_r());
    });
    return driver;
}

EXPORT size_t driver_dimension(const Driver *driver)
{
    return driver->point.size();
}

EXPORT bool driver_unconstrain(Driver *driver, const char *json, double *point)
{
    return attempt([&] {
        std::istringstream text(json);
        stan::json::json_data values(text);
        driver->model.transform_inits(values, driver->point, nullptr);
        std::copy_n(driver->point.data(), driver->point.size(), point);
    });
}

// The call that Stan's samplers make: constants dropped, and the Jacobian kept.
EXPORT double driver_gradient(Driver *driver, const double *point, double *gradient)
{
    double density = NAN;
    attempt([&] {
        std::copy_n(point, driver->point.size(), driver->point.data());
        stan::model::gradient(driver->model, driver->point, density, driver->gradient);
        std::copy_n(driver->gradient.data(), driver->gradient.size(), gradient);
    });
    return density;
}

EXPORT size_t driver_cell_count(const Driver *driver)
{
    std::vector<std::string> names;
    driver->model.constrained_param_names(names);
    return names.size();
}

// One chain, with CmdStan's defaults. The draws stay in memory.
EXPORT bool driver_sample(Driver *driver, unsigned seed, unsigned chain, unsigned draws, double *cells)
{
    return attempt([&] {
        stan::io::empty_var_context no_start;
        stan::callbacks::interrupt interrupt;
        stan::callbacks::logger logger;
        stan::callbacks::writer unused;
        DrawWriter writer(cells, driver_cell_count(driver));
        const double radius = 2, step_size = 1, jitter = 0, delta = 0.8, gamma = 0.05, kappa = 0.75, t0 = 10;
        const int warmup = 1000, thin = 1, refresh = 0, depth = 10, first = 75, last = 50, window = 25;
        if (stan::services::sample::hmc_nuts_diag_e_adapt(driver->model, no_start, seed, chain, radius,
                                                          warmup, draws, thin, false, refresh, step_size,
                                                          jitter, depth, delta, gamma, kappa, t0, first, last,
                                                          window, interrupt, logger, unused, writer, unused))
            throw std::runtime_error("its sampler could not start");
    });
}
