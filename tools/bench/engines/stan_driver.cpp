// Gives a model that stanc has translated a C interface. It is compiled once, and linked to each model.
#include <fstream>
#include <stan/io/json/json_data.hpp>
#include <stan/model/gradient.hpp>
#include <stan/model/model_base.hpp>

#define EXPORT extern "C" __attribute__((visibility("default")))

stan::model::model_base &new_model(stan::io::var_context &data, unsigned int seed, std::ostream *messages);

namespace
{

struct Driver {
    stan::model::model_base &model;
    Eigen::VectorXd point, gradient;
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
