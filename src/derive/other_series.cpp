#include "derive/other_series.hpp"

#include <algorithm>
#include <memory>
#include <numeric>
#include <utility>

#include "base/fail.hpp"
#include "base/linear_algebra.hpp"
#include "derive/class_profiles.hpp"
#include "derive/derive.hpp"
#include "derive/plan.hpp"
#include "derive/solar_fit.hpp"
#include "sample/calibration.hpp"
#include "weather/daylight.hpp"

namespace slpforge {
namespace {

DeriveOptions options_for_series(DeriveOptions options, const SeriesName& name) {
  options.groups.clear();
  options.legacy.reset();
  options.warnings.clear();
  options.recipe.classes.clear();
  options.recipe.by_classes = options.sample.screens = options.sample.has_register_shares = false;
  options.is_quiet = true;
  options.basis = name.is_feed_in ? BasisFor::kFeedIn : BasisFor::kLoad;
  if (options.annual.source != AnnualSource::kFile) return options;
  const bool is_given = name.is_feed_in && options.annual.entries[0].annual_feed_in_kwh;
  options.annual =
      is_given ? AnnualOptions{AnnualSource::kFile, by_feed_in(options.annual.entries)} : AnnualOptions();
  return options;
}

/// The sample is as the offtake's study has found it.
DeriveOptions options_beside(const Study& study, const SeriesName& name) {
  DeriveOptions options = options_for_series(study.options, name);
  options.sample.design = {};
  for (std::size_t customer = 0; customer < study.population.weights.size(); ++customer)
    options.sample.design.weights[study.layout().customers[customer]] = study.population.weights[customer];
  if (!name.is_feed_in) options.sample.faults = study.population.faults;
  for (PlantFinding one : name.is_feed_in ? study.sample.plant : std::vector<PlantFinding>()) {
    one.is_declared = true;
    for (const Fault& fault : faults_of_new_panels({&one, 1})) options.sample.faults.push_back(fault);
  }
  return options;
}

/// A register counts nothing outside its hours, where a regression leaves traces.
void keep_to_hours(Model& model, const Loads& total, const ReferenceYear& year) {
  Matrix<double> seen(model.calendar.size(), model.clock.slots, 0.0);
  std::vector<bool> has_days(seen.rows(), false);
  for (int day = 0; day < total.days(); ++day) {
    add_scaled(seen.row(total.types[day]), total.read(day, 0), 1.0);
    has_days[total.types[day]] = true;
  }
  const Model before = model;
  model.patterns.clear();
  model.profiles.clear();
  for (int profile = 0; profile < std::ssize(before.profiles); ++profile) {
    Matrix<double> shapes;
    for (int type = 0; type < model.calendar.size(); ++type) {
      shapes.append(before.shape(profile, type));
      for (int slot = 0; slot < model.clock.slots && has_days[type]; ++slot)
        shapes(type, slot) *= seen(type, slot) == 0.0 ? 0.0 : 1.0;
    }
    year.normalise(model.calendar, shapes, before.dynamization(profile));
    model.add_profile(before.profiles[profile].name, shapes, before.dynamization(profile));
  }
}

class SeriesStudy {
 public:
  SeriesStudy(const Source& source, SeriesName name, DeriveOptions options, const Engine& engine,
              std::size_t working_bytes)
      : name_(std::move(name)),
        source_(source.series(name_)),
        options_(std::move(options)),
        study_(*source_, options_, engine, working_bytes) {}

  /// `offtake` is null if there is none.
  [[nodiscard]] SeriesModel run(const OfftakeFit* offtake) const {
    const CustomerYears& annual_kwh = study_.population.training_kwh;
    SeriesModel result{name_, fit(offtake != nullptr ? &offtake->profiles : nullptr, study_.split.training),
                       fit_baseline(study_.panel, annual_kwh, study_.split.training, study_.year)};
    result.annual_kwh = latest_of_all(
        settled_population(study_.population, result.profiles, study_.weather.known()).training_kwh,
        study_.layout());
    result.zones = study_.weather.zone_names();
    result.customers = study_.population.included;
    result.has_test = !study_.split.test.empty();
    if (result.has_test) {
      score(result.profiles, result.baseline, offtake, result);
    } else if (!study_.split.held_out.empty() && (offtake == nullptr || offtake->scored != nullptr)) {
      score(fit(offtake != nullptr ? offtake->scored : nullptr, study_.split.fitting),
            fit_baseline(study_.panel, annual_kwh, study_.split.fitting, study_.year), offtake, result);
    }
    return result;
  }

  [[nodiscard]] std::string warning_of_nights() const {
    const Scaling scaling = load_scaling(study_.layout(), study_.population.training_kwh);
    const Loads total = sum_loads(RowSets(study_.panel, scaling, {study_.split.training}));
    const Matrix<float> elevations =
        sun_elevations(study_.layout(), study_.weather.basis()->location.value());
    double all = 0.0;
    double at_night = 0.0;
    for (int day = 0; day < total.days(); ++day) {
      for (int slot = 0; slot < study_.panel.slots(); ++slot) {
        all += total.read_kwh(day, slot);
        at_night += elevations(study_.layout().layer_of(total.dates[day], false), slot) < kNightElevation
                        ? total.read_kwh(day, slot)
                        : 0.0;
      }
    }
    return night_warning(at_night / all);
  }

  [[nodiscard]] const std::vector<std::string>& warnings() const { return study_.warnings; }

 private:
  /// Of each profile but that of all: those who take part here, or nobody if they are too few to publish.
  [[nodiscard]] std::vector<std::vector<int>> members_in(const Profiles& offtake) const {
    std::vector<std::vector<int>> members(offtake.first_class());
    for (int customer = 0; customer < std::ssize(offtake.profile_of); ++customer) {
      if (const int profile = offtake.profile_of[customer]; profile >= 0 && profile < offtake.first_class())
        members[profile].push_back(customer);
    }
    members.insert(members.end(), offtake.members.begin(), offtake.members.end());
    for (std::vector<int>& own : members) {
      std::erase_if(own, [&](int customer) {
        return latest_annual_kwh(study_.population.training_kwh, customer) == 0.0;
      });
      if (std::ssize(own) < std::max(options_.recipe.min_customers, 1)) own.clear();
    }
    return members;
  }

  [[nodiscard]] Profiles fit(const Profiles* offtake, const std::vector<int>& layers) const {
    std::vector<std::string> names;
    const std::vector<std::vector<int>> members =
        offtake != nullptr ? members_in(*offtake) : std::vector<std::vector<int>>();
    for (std::size_t profile = 0; profile < members.size(); ++profile)
      names.push_back(offtake->model.profiles[profile].name);
    Profiles result{
        {},
        offtake != nullptr ? offtake->profile_of : std::vector(study_.layout().customers.size(), -1),
        std::nullopt};
    if (name_.is_feed_in || offtake == nullptr) {
      result.model = fit_solar(study_, layers, names, members);
    } else {
      const Training training(study_.panel, study_.population.training_kwh, layers, options_.recipe,
                              study_.year, study_.weather);
      const TypedDays days(training, offtake->model.calendar);
      result.model = compile_members(days, names, members);
      keep_to_hours(result.model, days.total(), study_.year);
    }
    if (offtake != nullptr) result.model.classes = offtake->model.classes;
    return result;
  }

  void score(const Profiles& profiles, const Model& baseline, const OfftakeFit* offtake,
             SeriesModel& result) const {
    const Scorer& scorer = result.has_test ? study_.test : study_.held_out;
    result.standing = Standing::of(scorer, profiles.model, profiles.profile_of, &baseline);
    if (!name_.is_feed_in || !result.standing.score) return;
    result.days = example_days(scorer.loads(profiles.model, profiles.profile_of,
                                            {0, 0, std::vector(profiles.profile_of.size(), 0)}));
    if (offtake == nullptr || offtake->scored == nullptr) return;
    const Study& main = offtake->study;
    // Days that one flow holds out, the other must not have been fitted to.
    if (!result.has_test && main.split.held_out != study_.split.held_out) return;
    result.net =
        score_net({result.has_test ? main.test : main.held_out, offtake->scored->model,
                   offtake->scored->profile_of, offtake->scored_baseline, main.population.weights},
                  {scorer, profiles.model, profiles.profile_of, &baseline, study_.population.weights});
  }

  [[nodiscard]] std::vector<ExampleDay> example_days(const Loads& loads) const {
    const auto energy = [&](int day) {
      return std::accumulate(loads.read(day, 0).begin(), loads.read(day, 0).end(), 0.0);
    };
    int sunny = 0;
    for (int day = 0; day < loads.days(); ++day) sunny = energy(day) > energy(sunny) ? day : sunny;
    int dull = sunny;
    for (int day = 0; day < loads.days(); ++day) {
      if (energy(day) > 0.0 && energy(day) < energy(dull) &&
          std::abs(days_between(loads.dates[day], loads.dates[sunny])) <= 30)
        dull = day;
    }
    std::vector<ExampleDay> days;
    for (const int day : {sunny, dull}) {
      ExampleDay& example =
          days.emplace_back(ExampleDay{loads.dates[day], std::vector(loads.read_kwh.columns(), 0.0),
                                       std::vector(loads.read_kwh.columns(), 0.0)});
      add_scaled(example.measured, loads.read(day, 0), study_.panel.slots() / 24.0);
      add_scaled(example.forecast, loads.expected(day, 0), study_.panel.slots() / 24.0);
    }
    return days;
  }

  SeriesName name_;
  std::unique_ptr<Source> source_;
  DeriveOptions options_;
  Study study_;
};

void pass_on(const std::string& warning, const Engine& engine, std::vector<std::string>& warnings) {
  if (!warning.empty()) engine.progress.warn(warnings.emplace_back(warning));
}

}  // namespace

std::vector<SeriesModel> fit_other_series(const OfftakeFit& offtake, std::size_t working_bytes,
                                          std::vector<std::string>& warnings) {
  const Panel& panel = offtake.study.panel;
  const Engine& engine = panel.engine();
  const std::size_t taken = panel.resident() == nullptr
                                ? engine.memory_bytes
                                : working_bytes + blocks_per_rank(panel.layout(), engine.ranks.size()) *
                                                      panel.layout().block_size() * sizeof(float);
  std::vector<SeriesModel> models;
  for (const SeriesName& name : panel.layout().series) {
    if (name == SeriesName() || !panel.source().series(name)) continue;
    const std::string what = name.is_feed_in ? "the feed-in" : "the register " + name.tariff;
    engine.progress.advance("Fitting " + what, 0.0);
    try {
      if (offtake.study.options.recipe.assignment == Assignment::kVote)
        refuse("A vote makes no classes. Use the standard recipe.");
      const SeriesStudy study(panel.source(), name, options_beside(offtake.study, name), engine, taken);
      models.push_back(study.run(&offtake));
      if (name.is_feed_in) pass_on(study.warning_of_nights(), engine, warnings);
    } catch (const InputError& error) {
      pass_on(fmt::format("There is no model of {}. {}", what, error.what()), engine, warnings);
    }
  }
  return models;
}

SeriesModel fit_feed_in_alone(const Source& source, const DeriveOptions& options, const Engine& engine,
                              std::vector<std::string>& warnings) {
  const Layout& layout = source.layout();
  const SeriesStudy study(source, kFeedInSeries, options_for_series(options, kFeedInSeries), engine,
                          scoring_bytes(layout, blocks_per_rank(layout, engine.ranks.size())));
  SeriesModel model = study.run(nullptr);
  for (const std::string& warning : study.warnings()) pass_on(warning, engine, warnings);
  pass_on(study.warning_of_nights(), engine, warnings);
  if (options.recipe.by_classes || !options.groups.empty())
    pass_on("Classes and groups go by the offtake, and there is none. So all customers have one profile.",
            engine, warnings);
  return model;
}

}  // namespace slpforge
