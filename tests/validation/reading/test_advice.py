"""Following our advice gives the right score or another question: never a wrong score, nor the same question."""

import itertools
import re
import subprocess
from functools import partial

import pytest

from rahmentafel.cli.inputs import assignments
from rahmentafel.schemas import InputError
from rahmentafel.validation.measurements import Doubt, OpenQuestionError

pytestmark = pytest.mark.slow

DOUBTFUL = {
    "gauge": "t [°C],p_gauge [bar],h [kJ/kg]\n300,9,3051.7\n400,9,3264.4\n",
    "relative pressure": "t [°C],p_rel [bar],rho [kg/m3]\n300,9,3.876\n400,9,3.262\n",
    "inlet pressure": "t (°C),Inlet pressure (bar),rho (kg/m3),psat (bar)\n100,300,971.824,1.0142\n",
    "no units": "T,P,vf,vg,hf\n100,101.42,0.0010435,1.6718,419.17\n",
    "one unit missing": "t [°C],p [kPa],vf (m3/kg),vg\n100,101.42,0.0010435,1.6718\n",
    "unknown property": "t [°C],p [bar],Bob's result (10^-3 m3/kg)\n20,10,1.00138\n",
    "namesakes": "t [°C],p [bar],rho [kg/m3],rho [kg/m3]\n20,1,789.4,998.21\n",
    "u beside h": "t [°C],p [bar],h [kJ/kg],u [kJ/kg]\n300,10,3051.6,1.5\n",
    "on the line": "t [°C],p [bar],rho [kg/m3]\n100,1.0142,0.59817\n200,15.549,864.66\n",
    "partly on the line": "t [°C],p [bar],rho [kg/m3]\n20,100,1002.69\n200,15.549,7.861\n",
    "no pressure": "t [°C],rho [kg/m3]\n20,1002.69\n",
    "no header": "1\t20\t998.21\n",
    "grid": "t [°C],1,10\n20,998.21,998.62\n",
    "vaporisation": "t [°C],psat [bar],Hvap [kJ/kg]\n100,1.0142,2256.4\n",
    "liquid table": "t [°C],rho [kg/m3],cp [kJ/(kg K)]\n20,998.21,4.184\n50,988.04,4.181\n",
    "repeated temperature": "t [°C],T [K],p [bar],rho [kg/m3]\n20,293,1,998.21\n",
    "bad cell": "t [°C],p [bar],rho [kg/m3],u(rho)\n20,1,998.21,NG\n50,1,?,0.1\n",
    "uncertainty in per cent of °C": "t [°C],u(t) [%],p [bar],rho [kg/m3]\n20,1,1,998.21\n",
    "other substance": "name,t [°C],p [bar],rho [kg/m3]\nwater,20,1,998.21\nmethyl oleate,20,1,874\n",
    "decimal mark": "t [°C];p [bar];rho [kg/m3]\n20;1,013;998\n",
    "title": "Argon\nt [°C],p [bar],rho [kg/m3]\n20,1,998.21\n",
    "mixture": "t [°C],p [bar],rho [kg/m3],x_CO2\n20,1,998.21,1e-9\n",
}


ANSWERS = {
    "gauge": ["1 bar"],
    "relative pressure": ["1 bar"],
    "inlet pressure": ["pressure", "liquid"],
    "no units": ["°C", "kPa", "m3/kg", "m3/kg", "kJ/kg"],
    "one unit missing": ["m3/kg"],
    "unknown property": ["specific_volume"],
    "u beside h": ["u(h)"],
    "no pressure": ["100 bar"],
    "no header": ["pressure [bar]", "temperature [°C]", "density [kg/m3]"],
    "grid": ["pressure [bar]", "density [kg/m3]"],
    "vaporisation": ["latent_heat"],
    "liquid table": ["1 atm"],
    "repeated temperature": [],
    "bad cell": [],
    "uncertainty in per cent of °C": [],
    "other substance": [],
    "decimal mark": [],
    "title": [],
    "mixture": [],
}
"""What the owner of each file would fill in, in the order in which it is asked for."""
PLACEHOLDER = re.compile(r"(?:NUMBER |QUANTITY \[)?UNIT\]?|QUANTITY|PHASE")


def followed(options, remedies, fill=lambda found: found[0]):
    """The options with these remedies."""
    options = options | {"columns": dict(options.get("columns", {}))}
    for setting in itertools.chain(*remedies):
        if setting.name == "columns":
            options["columns"] |= {key: PLACEHOLDER.sub(fill, meaning) for key, meaning in setting.value.items()}
        else:
            options[setting.name] = setting.value is True or PLACEHOLDER.sub(fill, setting.value)
    return options


def with_a_phase(filler, placeholder):
    return "liquid" if placeholder[0] == "PHASE" else filler


def questions(read, content, options):
    try:
        read(content, **options)
    except OpenQuestionError as error:
        return error.questions
    except InputError:
        pass
    return ()


@pytest.mark.parametrize("name", DOUBTFUL)
def test_no_remedy_leads_back_to_its_question(read, name):
    waiting, seen = [{}], []
    assert questions(read, DOUBTFUL[name], {})
    while waiting:
        options = waiting.pop()
        for question in questions(read, DOUBTFUL[name], options):
            fillers = dict.fromkeys(ANSWERS.get(name) or ["1 bar"])
            for remedy, filler in itertools.product(() if question in seen else question.remedies, fillers):
                waiting.append(followed(options, [remedy], partial(with_a_phase, filler)))
                assert question not in questions(read, DOUBTFUL[name], waiting[-1]), waiting[-1]
            seen.append(question)


@pytest.mark.parametrize("name", ANSWERS)
def test_the_first_remedies_filled_in_lead_to_the_right_score(read, scored, name):
    options, answers = {}, iter(ANSWERS[name])
    for _ in range(3):
        remedies = [question.remedies[0] for question in questions(read, DOUBTFUL[name], options) if question.remedies]
        options = followed(options, remedies[-1:] if name == "unknown property" else remedies, lambda _: next(answers))
    assert scored(read(DOUBTFUL[name], **options))


@pytest.mark.parametrize("name", [name for name in DOUBTFUL if name != "namesakes"])
def test_no_advice_pasted_as_it_stands_gives_a_wrong_score(read, scored, name):
    for question in questions(read, DOUBTFUL[name], {}):
        for remedy in question.remedies if question.kind not in (Doubt.SUBSTANCE, Doubt.DECIMAL) else ():
            try:
                frame = read(DOUBTFUL[name], **followed({}, [remedy]))
            except InputError:
                continue
            assert scored(frame)


def test_all_doubtful_columns_are_reported_in_one_run_and_keep_their_phase(read, scored):
    asked, units = questions(read, DOUBTFUL["no units"], {}), iter(ANSWERS["no units"])
    assert [question.kind for question in asked] == [Doubt.UNIT] * 5
    options = followed({}, [question.remedies[0] for question in asked], lambda _: next(units))
    assert scored(read(DOUBTFUL["no units"], **options)) == {"vapour_pressure": 1, "specific_volume": 2, "enthalpy": 1}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("unknown property", {"columns": {"3": "specific volume"}}),
        ("inlet pressure", {"columns": {"Inlet pressure (bar)": "pressure"}}),
        ("relative pressure", {"columns": {"p_rel [bar]": "gauge pressure"}, "ambient": "1 bar"}),
        ("gauge", {"columns": {"p_gauge [bar]": "pressure [bar]"}, "ambient": "1 bar"}),
        ("u beside h", {"columns": {"u [kJ/kg]": "u(h)"}}),
        ("vaporisation", {"columns": {"Hvap [kJ/kg]": "latent_heat"}}),
        ("namesakes", {"columns": {"3": "ignore"}}),
    ],
)
def test_an_answer_keeps_the_unit_and_the_power_of_the_header(read, scored, name, options):
    assert scored(read(DOUBTFUL[name], **options))


@pytest.mark.parametrize("header", ["Bob's $(result) [kg/m3]", 'a "b" `c` = d [kg/m3]', "y; z! [kg/m3]"])
def test_a_shell_accepts_the_advice(read, header):
    with pytest.raises(InputError) as question:
        read(f"t_C\tp_bar\t{header}\n20\t1\t998\n")
    option = re.search(r"--column .*?=ignore['\"]", str(question.value))[0]
    echoed = subprocess.run(["sh", "-c", f"printf '%s\\n' {option}"], capture_output=True, text=True, check=True)
    assert assignments("--column", echoed.stdout.splitlines()[1:]) == {header: "ignore"}
