"""Every number that decides a label or a line of the verdict, each with its reason. Units are SI unless stated."""

from eady.cases import Case
from eady.runtime.units import DAY

# What counts as growth

THRESHOLD = 0.01  # M²/N, on Eady's background: a thirtieth of his peak
PROFILE_THRESHOLD = 1 / (100 * DAY)  # with a profile, whose M²/N may be anything: currents change within a season
UNSTABLE = 1e-3  # M²/N; slower modes are not listed, since round-off alone gives up to 7e-4
PROFILE_UNSTABLE = PROFILE_THRESHOLD / 10  # in a profile they are, down to this: the same tenth of the threshold
RESOLVED_SPACINGS = 4.0  # the shortest resolved wave; there a centred difference is already a third too small


def least_growth(case: Case) -> float:
    """The slowest growth that is listed, in 1/s."""
    least = UNSTABLE * case.physics.growth_unit
    return min(least, PROFILE_UNSTABLE) if case.physics.profile else least


# Labels. Shares are of a mode's energy, or of its supply.

MAJORITY = 0.5  # wherever the question is whether something is most of a mode
NEARLY_ALL = 0.8  # a mode labelled true is this much a true one, as Eady's is on every grid down to six spacings
PARTLY_ALIKE = 1 / 3  # of the smooth part; on the flanks of true branches the overlap hovers between 0.4 and 0.5
MOSTLY_GEOMETRIC = 0.75  # beyond this share the smooth part is a trace, whose shape says nothing
SURELY_TRUE = 0.95  # of the smooth part; more true modes could not change a label, so none are sought
EXCESS = 1.25  # times the true rate, from which numerical work has driven a mode; errors of the layers give less
PEER = 1 / 3  # a true mode explains one that grows up to three times as fast; coarse layers can double a rate
FAINT_PEER = 0.1  # of the fastest true mode; slower ones are slow to count, and are sought only near a scheme's own
STRETCHES = (0.85, 0.7, 1.25)  # a scheme shifts the ends of the unstable range by about these factors in k
STRETCHED_FROM = 0.04  # M²/N; slower true modes are found at nearly any k, and would explain everything
MOST_FOLLOWED = 2  # modes of a wavevector, down to half the leader's rate; slower ones never show in a run

# Following a mode while the mesh and the layers are refined

FINEST = 0.3  # of the spacing: errors of second order have then fallen to a tenth
SAME_MODE = 0.8  # the least overlap of a mode with itself one refinement later; less may be a jump to another
FADED = 0.2  # of a mode's first growth rate: below `PEER`, and the least at which a true mode can explain it
CONVERGED = 0.25  # of its growth rate: the distance to a true eigenvalue, which the remaining errors account for
MOST_REFINED_LAYERS = 256  # more would take longer than the rest of a verdict

# The search. docs/check.md says how near to a dense scan it comes with these.

SAMPLES = 160  # of half the Brillouin zone, in the worst flow
SHARE_OF_ALL_FLOWS = 1.2  # times as many, shared among all flows: those differ little, and their samples interleave
TRUE_SAMPLES = 32  # for true growth, whose peaks are broad
NEIGHBOURS = 4  # a sample that is higher than so many nearest ones stands for a peak
MAXIMIZATIONS = 6  # of a whole scan's peaks; half as many for a coarse one
WORTH_MAXIMIZING = 0.25  # of the fastest growth so far: a narrow peak can stand four times as high as its sample
WORTH_FINISHING = 0.8  # of the fastest growth so far: a maximization that does not head there is given up
FLANK = 0.15  # of a maximum's k and frequency: a mode within this, and nearly as fast, would only lead there again
LONGEST_STEP = 0.12  # of the wavenumber, for a maximization's first step: a longer one often loses the branch
HOPELESS_DECAY = 0.05  # M²/N; a mode that decays faster is no flank of a growing one
FALSE_PRECISION = 2e-3  # of a false peak's rate, which is printed with three digits at most
TRIAL_PRECISION = 0.01  # of the rate that is left without one error, which is only held against `CURED`
TRUE_PRECISION = 1e-4  # of a true peak's, since a remedy's cost is the small difference of two

# The search at a place of a map, whose rates need only be within a quarter of a verdict's

MAP_SAMPLES = 96  # on merged layers; with 64, FESOM's narrow peaks were missed at 3 in 10 places of Levitus
MAP_TRUE_SAMPLES = 24  # with 12, the narrow true peaks of quiet water were often missed
MAP_MERGED_LAYERS = 12  # for the scan of more than `FEW_LAYERS`; on fewer, a solve is mostly overhead
MAP_PRECISION = 0.02  # of a peak's rate
MAP_SLOWEST = 0.4  # of the threshold: a sample on a peak's flank, or on merged layers, is slower than the peak

# The verdict's lines

SAME_BRANCH = 1.5  # factor in wavelength within which two peaks belong to one branch; schemes shift a peak by less
GROWN_WELL = 0.75  # of the true rate: a wave then needs a third longer to grow, which eddies' statistics hardly feel
TRUE_WAVE_OF_NOTE = 0.25  # of the resolved peak; a slower true wave is overtaken before it is seen
UNRESOLVED_ALONE = 10  # times the threshold; short waves that the scheme lacks count from here, as most seas have some
FAR = 100e3  # m in an e-folding time: about a strong current's width, so such a mode leaves before it has grown
RIVAL = 0.5  # of the fastest false mode: a branch this fast can end up larger, as seen in ICON-O
CURED = 0.5  # of the growth: with no more than this left, an error is the cause of most of it
FEW_LAYERS = 16  # a cause's finer layers are four times as many up to here, and twice beyond: work goes as their square
FEWEST_TRIAL_SAMPLES = 48  # a changed case starts from the known peaks, and on many layers gets as few samples as this
ROUND_OFF = 1e-13  # relative error of the matrix: what a long integration gathers
ROUND_OFF_DOUBT = 0.01  # of a growth rate: round-off moves a sound mode by a million times less

# Remedies, the onset and the size

MARGIN = 0.8  # of the threshold, at the test points; the whole search often finds a little more nearby
MOST_TEST_POINTS = 14  # a wave for each of the twelve usual flows, and two more
REMEDY_PRECISION = 1.1  # settings are printed with two digits
CALIBRATION_PRECISION = 1.02  # its answer is printed with three
ONSET_PRECISION = 1.08  # well within the quarter by which a current's speed is known
MOST_REMEDIES = 3  # more would not be read
MOST_REMEDY_SEARCHES = 14  # whole searches, after which a verdict has taken several minutes
PARTLY_CURED = 0.25  # of the growth: a single change that leaves no more is shown, even above the threshold
NEARLY_STOPPED = 0.15  # of the first growth rate; below it other branches hide a mode, so the rest is extrapolated
NEAR_WAVE = 0.05  # of a mode's k: a simulated wave so close can stand for the mode
NEARLY_AS_FAST = 0.9  # of the mode's rate, which that wave must reach
