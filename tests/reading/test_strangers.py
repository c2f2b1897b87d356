"""Files as strangers write them. In each, / ends a line. The samples are written out by eye."""

import pytest

from gofdist.errors import InputError
from tests.reading.support import doubts, flags, read, readings, tally, tally_of, text

SIX = "120 340 410+ 560 800+ 950"


def six(header, failed, censored, extra=""):
    """The sample SIX. `extra` has further cells for each row, parted by spaces."""
    rows = zip(SIX.split(), extra.split() or [""] * 6, strict=True)
    lines = [
        ",".join(
            [time.rstrip("+"), str(censored if "+" in time else failed), *filter(None, [more])]
        )
        for time, more in rows
    ]
    return " / ".join([header, *lines]).replace("_,", ",").replace(",_", ",")


CLEAR = [
    # Words, names and keys.
    (six("Run hours,Disposition", "FAILED", "Still running"), SIX),
    (six("km,Remark", "Broken", "No failure"), SIX),
    (six("Cycles,Result", "Fracture", "Run-out"), SIX),
    (six("Days on study,End point", "Died", "Lost to follow-up"), SIX),
    (six("Hours,Result", "Fail", "Pass"), SIX),
    (six("hours,still_running", 0, 1), SIX),
    (six("hours,In service?", "N", "Y"), SIX),
    (six("months,is_alive", "FALSE", "TRUE"), SIX),
    (six("months,event_free", 0, 1), SIX),
    (six("hours,not_failed", 0, 1), SIX),
    (six("hours,No failure", 0, 1), SIX),
    (six("hours,right_censored", 0, 1), SIX),
    (six("timetofailure,iscensored", 0, 1), SIX),
    (six("Betriebsstunden,ausgefallen", "ja", "nein"), SIX),
    (six("Hours,Failed", "x", ""), SIX),
    (six("Hours,Suspended", "", "yes"), SIX),
    (six("Hours,Runout", "", "✓"), SIX),
    (six("hours,Code (0=broken; 1=intact)", 0, 1), SIX),
    (six("hours,Flag [A = failed; B = removed unfailed]", "A", "B"), SIX),
    (six("hours,status 0=failure", 0, 1), SIX),
    (six("hours,status (censored=1)", 0, 1), SIX),
    ("# 1 means the unit was still running / " + six("hours,status", 0, 1), SIX),
    ("# status is 0 for failures and 1 for suspensions / " + six("hours,status", 0, 1), SIX),
    ("# Censored observations are coded 1 / " + six("hours,status", 0, 1), SIX),
    ("# event: 1 = death, 2 = alive / " + six("days,event", 1, 2), SIX),
    ("Key: 0 - failed; 1 - suspended / " + six("hours,status", 0, 1), SIX),
    (six("hours,status", 0, 1) + " /  / Note: status 1 = still in service", SIX),
    (six("hours,status", 0, 1) + " / 0 = failed,1 = censored", SIX),
    (six("hours,status,key", 0, 1, "0=failed 1=running _ _ _ _"), SIX),
    ("# sex: 0 = alive at birth / " + six("days,status,sex", 1, 0, "0 1 1 0 0 1"), SIX),
    ("# arm: 1 = placebo, 0 = drug / " + six("days,status,arm", 1, 0, "0 1 1 0 0 1"), SIX),
    ("Life test 1: suspended cables / " + six("hours,status", 1, 0), SIX),
    # Ordinary covariates.
    (
        six(
            "days,status,age,sex,dose,site",
            1,
            0,
            "61,1,10,A 55,2,20,B 70,1,10,A 48,1,5,C 66,2,5,A 59,1,20,B",
        ),
        SIX,
    ),
    (six("days,death,heart_failure,smoking_status", 1, 0, "1,0 0,0 1,1 0,1 0,0 1,1"), SIX),
    (six("days,status,weight,height", 1, 0, "71,180 64,165 90,177 82,190 58,160 77,171"), SIX),
    (six("days,status,age_years", 1, 0, "61 55 70 48 66 59"), SIX),
    (six("days,status,Geschlecht,Blutdruck", 1, 0, "1,130 2,145 2,120 1,160 2,135 1,150"), SIX),
    (six("hours,status,side", 1, 0, "Left Right Left Left Right Right"), SIX),
    (six("hours,event,state", 1, 0, "OH NY ND OH TX NY"), SIX),
    (six("hours,status,repair hours", 1, 0, "4 6 _ 3.5 _ 12"), SIX),
    (six("hours,status,Frequency (Hz)", 1, 0, "10 10 20 20 10 20"), SIX),
    (six("hours,status,comment", 1, 0, "leak _ _ noisy _ _"), SIX),
    (six("days,status,platelet count", 1, 0, "190 221 151 183 136 296"), SIX),
    (six("days,status,age,nodes", 1, 0, "61,1 55,1 70,4 48,1 66,12 59,2"), SIX),
    (six("os_months,os_event,pfs_event", 1, 0, "1 1 1 1 0 1"), SIX),
    (six("T,E,age,var1", 1, 0, "61,0.3 55,-1.2 70,0.8 48,0.1 66,2.2 59,-0.4"), SIX),
    (six("hours,status,cause", 1, 0, "seal shaft _ seal _ shaft"), SIX),
    (six("hours,status,tested on", 1, 0, " ".join(f"2024-01-0{d}" for d in range(1, 7))), SIX),
    ("Name,days,status / Bo,120,1 / Al,340,1 / Di,410,0 / Ed,560,1 / Jo,800,0 / Max,950,1", SIX),
    (six("hours,status,Paine", 1, 0, "1.2 3.4 2.2 1.9 3.1 2.6"), SIX),
    # Dates and durations.
    (
        "Installed,Failed on,Last seen / 2020-01-01,2020-01-11, / 2020-01-05,,2020-02-04 / "
        "2020-02-01,2020-03-01,",
        "10 29 30+",
    ),
    ("In,Out,status / 13/01/2020,02/02/2020,1 / 01/02/2020,01/03/2020,0", "20 29+"),
    ("In,Out,status / 1/13/2020,2/2/2020,1 / 2/1/2020,3/1/2020,0", "20 29+"),
    ("Ausbau;Einbau;Ausfall / 02.02.2020;03.01.2020;1 / 01.03.2020;01.02.2020;0", "30 29+"),
    ('start,end,event / 3 Jan 2020,02-Feb-20,1 / 01FEB2020,"March 1, 2020",0', "30 29+"),
    ("start,end,event / 20200103,20200202,1 / 20200201,20200301,0", "30 29+"),
    ("start date,end date,event / 43833,43863,1 / 43862,43891,0", "30 29+"),
    (
        "on,off,failed / 2020-01-01 06:00,2020-01-02 18:00,1 / "
        "2020-01-01T00:00Z,2020-01-03T08:00+02:00,0",
        "1.5 2.25+",
    ),
    (
        "installed,observation start,removed,failed / 2020-01-01,2020-01-11,2020-01-31,1 / "
        "2020-01-21,2020-01-11,2020-01-31,0",
        "10@30 10+",
    ),
    ("Run,status / 4d 6h,1 / 1d 12h,0 / 2h 30m,1", "102 36+ 2.5"),
    ("Span,status / 2 days 03:00:00,1 / 0 days 12:30:00,0", "51 12.5+"),
    ("life / 36 h / 2 days / 90 h+", "36 48 90+"),
    ("Life,UoM,status / 2,weeks,1 / 3,days,1 / 9,days,0", "14 3 9+"),
    ("entry (days),time (weeks),event / 7,3,1 / 0,2,0", "1@3 2+"),
    # Side by side, and tables.
    ("Failures,Suspensions / 120,410 / 340,800 / 560, / 950,", SIX),
    ("Failure time,Suspension time / 120,900 / 340,900 / ,900 / ,900", "120 340 900+*4"),
    ("Unit,Failed at,Survived to / A,120, / B,340, / C,,410 / D,560, / E,,800 / F,950,", SIX),
    (
        "id,failure time,follow-up time / a,120,500 / b,,410 / c,340,340 / d,,800",
        "120 340 410+ 800+",
    ),
    ("Failures,,Suspensions, / Hours,Qty,Hours,Qty / 120,2,410,5 / 340,1,,", "120*2 340 410+*5"),
    ("Failures: 120 340 560 950 / Suspensions: 410 800", SIX),
    ("time,120,340,410,560,800,950 / status,1,1,0,1,0,1", SIX),
    ("Month,Failures,Suspensions / 1,2,0 / 2,0,3 / 3,4,9", "1*2 2+*3 3*4 3+*9"),
    ("Week,Deaths,Withdrawn / 1,2,1 / 2,1,1 / 3,4,9", "1*2 1+ 2 2+ 3*4 3+*9"),
    (
        "time,n.risk,n.event,n.censor,surv,lower,upper / 5,9,1,0,0.89,0.7,1 / "
        "8,8,2,1,0.67,0.4,1 / 12,5,1,4,0.53,0.3,0.9",
        "5 8*2 8+ 12 12+*4",
    ),
    ("Year,At risk,Deaths / 1,20,3 / 2,15,4 / 3,11,1", "1*3 1+*2 2*4 3 3+*10"),
    ("Hours,Number failed,Number surviving / 10,2,18 / 20,3,15 / 30,1,14", "10*2 20*3 30 30+*14"),
    (
        "Interval start,Interval end,No. failed,No. removed / 0,10,2,0 / 10,20,3,1 / 20,30,0,7",
        "<10*2 10..20*3 20+ 30+*7",
    ),
    (
        "Hours,Failures / 0-100,5 / 100-200,7 / 200-300,2 / >300,11",
        "<100*5 100..200*7 200..300*2 300+*11",
    ),
    ("Hours,# failed,# suspended / 10,1,0 / 20,2,5", "10 20*2 20+*5"),
    (
        "Hours,Number failed,Number suspended / 10,1,0 / 20,2,5 / 30,4,1 / Total,7,6",
        "10 20*2 20+*5 30*4 30+",
    ),
    # Bounds and entries.
    ("Last OK,First failed / 0,10 / 10,25 / 30, / 12,12", "<10 10..25 30+ 12"),
    ("L,R / 0,10 / 10,25 / 30,Inf", "<10 10..25 30+"),
    (",left,right,gender / 1,24,27,male / 2,22,22,female / 3,0,16,male", "24..27 22 <16"),
    ("left,right / 20,NA / 21.5,21.5 / NA,30 / 20,25", "20+ 21.5 <30 20..25"),
    (
        "lower,upper,event,count,plant / 1,1,Left,2,P1 / 1,3,Interval,4,P1 / 3,3,Right,50,P2",
        "<1*2 1..3*4 3+*50",
    ),
    ("hours,event,count / 5,Right,30 / 9,Left,3 / 9,Right,40", "5+*30 <9*3 9+*40"),
    ("kilocycles,mode / 21,Wear / 9,Shock / 30,Suspended / 14,Wear", "21 9 30+ 14"),
    ("time,event,entry / 30.5,1.0,29.0 / 41,0.0,0.0 / 12,1.0,3.5", "29@30.5 41+ 3.5@12"),
    (
        "Sample,Well,Zn.Orig.ppb,Zn.ppb,Censored / 1,W1,<4,4,TRUE / 2,W1,9.5,9.5,FALSE / "
        "1,W2,<2,2,TRUE / 2,W2,7,7,FALSE",
        "<4 9.5 <2 7",
    ),
    ("Qualifier,Result / <,0.5 / ,0.8 / ,1.9 / <,0.2", "<0.5 0.8 1.9 <0.2"),
    ("conc,nondetect / 0.5,1 / 0.8,0 / 1.9,0", "<0.5 0.8 1.9"),
    ("conc,Detected / 0.5,N / 0.8,Y / 1.9,Y", "<0.5 0.8 1.9"),
    ("time,event,left_censored / 5,1,1 / 8,1,0 / 9,0,0", "<5 8 9+"),
    ("entry_age,exit_age,died / 60,71,1 / 65,68,0 / 70,88,1", "60@71 65@68+ 70@88"),
    ("id,tstart,tstop,event / 1,0,5,0 / 1,5,9,1 / 2,0,7,0 / 3,2,4,0 / 3,4,6,0", "9 7+ 2@6+"),
    ("start,stop,duration,event / 10,15,5,1 / 3,12,9,0 / 0,4,4,1", "5 9+ 4"),
    ("hours / 120 / 340 / 410 (censored) / 560 / 800 (censored) / 950", SIX),
    ("120F 340F 410S 560F 800S 950F", SIX),
    ("hours / 120 / 340 / 410* / 560 / 800* / 950 / * censored", SIX),
    ("time,censoring / 5,left / 7,none / 9,right", "<5 7 9+"),
    (six("time,type", "complete", "censored"), SIX),
    (six("time,event,cens", 1, 0, "0 0 1 0 1 0"), SIX),
    (six("hours,un_censored", 1, 0), SIX),
    (six("hours,status (1/0 = censored/failed)", 0, 1), SIX),
    (six("hours,Status at last follow-up", 1, 0), SIX),
    ("# status: censored (1) or failed (0) / " + six("hours,status", 0, 1), SIX),
    ("status,0 = failed / ,1 = running /  / " + six("hours,status", 0, 1), SIX),
    (six("days,status,age_at_entry,baseline_bp", 1, 0, "61,90 55,99 70,85 48,97 66,88 59,93"), SIX),
    ("Hours,On test,Failures / 10,9,2 / 20,7,1 / 30,6,4", "10*2 20 30*4 30+*2"),
    ("Month,Cumulative failures / 1,2 / 2,5 / 3,9 / 4,10", "1*2 2*3 3*4 4"),
    ("hours,status / 100,failed before / 200,failed / 300,ok", "<100 200 300+"),
    ("lower,upper,count / 0,1,9 / 1,2,1 / 2,3,4 / 3,4,6 / 4,,20", "<1*9 1..2 2..3*4 3..4*6 4+*20"),
    (
        "failures,n failed,right censored / 210,1,300 / 480,2,650 / 730,1,",
        "210 480*2 730 300+ 650+",
    ),
    # Rows.
    ("| hours | status | / |---|---| / | 120 | F | / | 410 | S |", "120 410+"),
    ("Rig,Hours / #1,120 / #2,340 / #3,410+ / # 4,560", "120 340 410+ 560"),
    ("Unit,Hours,Status / A,120,F / B,410,S / C,560,F / Average,363.3, / Max,560,", "120 410+ 560"),
]

UNCLEAR = [
    (six("Käyttöaika,Tila", "rikki", "ehjä"), SIX),
    (six("hours,Zustand", 0, 1), SIX),
    (six("hours,Q", "K", "G"), SIX),
    (six("hours,Situation", "Removed", "In service"), SIX),
    (six("hours,Reason for removal", "Bearing", "Scheduled"), SIX),
    (six("hours,status", "Replaced", "OK"), SIX),
    (six("hours,survival status", 0, 1), SIX),
    (six("hours,operating status", 0, 1), SIX),
    (six("hours,active", 0, 1), SIX),
    (six("hours,churn", "Yes", "No"), SIX),
    (six("hours,ticket", "WO-1", ""), SIX),
    (six("hours,Notes", "", "took off the rig"), SIX),
    (six("hours,removed", 0, 1), SIX),
    (six("hours,status", "F", ""), SIX),
    (six("x,c", 0, 1), SIX),
    (six("hours,status (0=kaputt; 1=heil)", 0, 1), SIX),
    ("# status: 1 = encore bon / " + six("hours,status", 0, 1), SIX),
    ("# status: 0 = yes, 1 = no / " + six("hours,status", 0, 1), SIX),
    (six("hours,status,note", 1, 1, "_ _ suspended _ suspended _"), SIX),
    ("hours,mode / 120,Seal / 340,Shaft / 410,Suspended / 560,Seal / 800,Suspnded / 950,Seal", SIX),
    ("hours,invoice / 120,5531 / 340,7720 / 410, / 560,1893 / 800, / 950,4410", SIX),
    (
        "hours,Rückgabe / 120,2020-01-05 / 340,2020-03-01 / 410, / 560,2021-01-01 / 800, / "
        "950,2021-05-05",
        SIX,
    ),
    ("Rikki,Ehjä / 120,410 / 340,800 / 560, / 950,", SIX),
    ("Hours,Ehjä / 120,410 / 340,800 / 560, / 950,", SIX),
    ("Hours,Ehjä / 120,410 / 340,800 / 560,610", "120 340 560 410+ 800+ 610+"),
    ("hours / 120 / 340 / 410* / 560 / 800* / 950", SIX),
    ("Tunnus,Kesto,status / 7731,120,1 / 1204,340,1 / 5519,410,0 / 9001,560,1", "120 340 410+ 560"),
    ("Tunnus,A,B,status / 7731,2020-01-01,2020-01-11,1 / 1204,2020-01-01,2020-01-31,0", "10 30+"),
    (
        "warranty months,sold,returned,failed / 12,2020-01-01,2020-01-11,1 / "
        "24,2020-01-01,2020-01-31,0",
        "10 30+",
    ),
    (
        "built,installed,removed,failed / 2019-01-01,2020-01-01,2020-01-11,1 / "
        "2019-05-01,2020-01-01,2020-01-31,0",
        "10 30+",
    ),
    ("start,end,status / 01/02/2020,03/02/2020,1 / 01/03/2020,05/04/2020,0", "2 35+"),
    ("Exported 2020-01-31 / installed,failed / 2020-01-01,2020-01-11 / 2020-01-21,", "10 10+"),
    ("hours,status,Kpl / 10,F,1 / 20,F,3 / 30,F,2 / 40,S,55", "10 20*3 30*2 40+*55"),
    ("hours,status,Kpl / 10,F,4 / 25,F,3 / 31,S,2 / 47,F,1", "10*4 25*3 31+*2 47"),
    (
        "months,status,Stück / 1,F,46 / 2,F,39 / 3,F,33 / 4,F,28 / 4,S,41",
        "1*46 2*39 3*33 4*28 4+*41",
    ),
    ("hours,Kpl / 10,14 / 25,33 / 31,20 / 47,9", "10*14 25*33 31*20 47*9"),
    ("Hours,Rikki,Pois / 10,1,0 / 20,3,2 / 30,2,0 / 40,0,9", "10 20*3 20+*2 30*2 40+*9"),
    (
        "Hours,Rikki,Pois / 10,11,0 / 20,3,2 / 30,2,5 / 40,7,9",
        "10*11 20*3 20+*2 30*2 30+*5 40*7 40+*9",
    ),
    (six("months,status", "Left", "Active"), SIX),
    ("days,status / 120,Dead / 340,Dead / 410,Alive / 560,Dead / 800,Left / 950,Dead", SIX),
    ("hours,limit / 120,800 / 340,800 / 800,800 / 800,800", "120 340 800+*2"),
    ("time,event,kind / 5,1,left / 7,1,exact / 9,0,right", "<5 7 9+"),
    (six("hours,status (alive)", 0, 1), SIX),
    (six("hours,status,Removed early", 1, 1, "0 0 1 0 1 0"), SIX),
    (six("hours,status,Type", 1, 1, "F F S F S F"), SIX),
    ("# Note that status is inverted / " + six("hours,status", 0, 1), SIX),
    ("# units still running have status 1 / " + six("hours,status", 0, 1), SIX),
    ("# status is the censoring indicator / " + six("hours,status", 0, 1), SIX),
    ("hours,mode / 120,Seal / 340,Shaft / 410,- / 560,Seal / 800,none / 950,Seal", SIX),
    ("Age at inspection,Cracked / 100,no / 200,yes / 300,yes", "100+ <200 <300"),
    ("time_a,status_a,time_b,status_b / 12,1,20,1 / 15,0,31,1 / 19,1,14,0", "20 31 14+"),
    ("time,status,# / 5,1,2 / 8,1,1 / 9,0,7 / 12,1,2", "5*2 8 9+*7 12*2"),
    ("id,time,status,copies / a,5,1,1 / b,8,1,3 / c,9,0,2", "5 8*3 9+*2"),
    ("time,status,Kpl / 12,1,3 / 5,1,2 / 9,0,6 / 7,1,4", "12*3 5*2 9+*6 7*4"),
    ("time,status,Age at purchase / 50,1,20 / 80,1,0 / 90,0,35", "20@50 80 35@90+"),
    ("unit,hours / A,120 / B,340 / C,410 / D,560 / B10 life,98 / Beta,1.8", "120 340 410 560"),
    ("hours,failed,removed / 120,1, / 410,0,410 / 560,1, / 800,0,800", "120 410+ 560 800+"),
    ("hours,failed,removed / 120,1,0 / 410,0,410 / 560,1,0 / 800,0,800", "120 410+ 560 800+"),
    (six("hours,status up", 0, 1), SIX),
    ("Start,End,Frequency / *,10,2 / 10,20,3 / 20,30,1 / 30,*,5", "<10*2 10..20*3 20..30 30+*5"),
    ("time,lower,upper / 5,0,10 / 15,10,20 / 25,20,30", "<10 10..20 20..30"),
    (
        "i,x_i,R_i / 1,0.2,0 / 2,0.8,0 / 3,0.9,3 / 4,1.3,0 / 5,2.7,3",
        "0.2 0.8 0.9 0.9+*3 1.3 2.7 2.7+*3",
    ),
    ("value,LOD,censored / 0.5,0.5,1 / 0.8,0.5,0 / 1.9,0.5,0", "<0.5 0.8 1.9"),
    (six("Kesto,status,ageing days", 1, 0, "7 28 7 7 28 28"), SIX),
    ("Hours,Cracked,Inspected / 10,1,8 / 20,3,7 / 30,5,6", "<10 10+*7 <20*3 20+*4 <30*5 30+"),
    ("Hours,Number failed,Bestand / 10,1,8 / 20,3,7 / 30,2,4", "10 20*3 30*2 30+*2"),
    (
        "time,event,Alku / 31,1,30 / 33,1,28 / 38,0,29 / 44,0,40 / 9,1,0",
        "30@31 28@33 29@38+ 40@44+ 9",
    ),
    (
        "Hours,status,Hours at first sight / 310,1,200 / 90,1,10 / 500,0,420",
        "200@310 10@90 420@500+",
    ),
    ("age,age at death,status / 60,61,1 / 70,72,1 / 80,83,0 / 90,91,1", "60@61 70@72 80@83+ 90@91"),
    ("Ala,Ylä / 0,10 / 10,25 / 30, / 12,14 / 40,45", "<10 10..25 30+ 12..14 40..45"),
    ("time1,time2 / 5,10 / 10,25 / 30, / 12,12 / 40,45", "5..10 10..25 30+ 12 40..45"),
    ("from,to,count / 0,10,4 / 10,20,6 / 20,,9", "<10*4 10..20*6 20+*9"),
    ("Hours,Previous visit,status / 10,5,F / 30,20,F / 40,40,S", "5..10 20..30 40+"),
    ("x,c,n / 5,0,2 / 7,1,1 / 3,-1,1 / 9,0,3", "5*2 7+ <3 9*3"),
    ("Lead (ppb),censored / 2,TRUE / 5,TRUE / 3.3,FALSE / 12,FALSE", "<2 <5 3.3 12"),
    ("value,censored / 0.5,1 / 0.5,1 / 0.8,0 / 1.9,0", "<0.5*2 0.8 1.9"),
    ("Result,Flag / 0.5,U / 0.8, / 1.9, / 0.2,U", "<0.5 0.8 1.9 <0.2"),
    ("unit,hours,status / A,10,0 / A,20,0 / A,30,1 / B,10,0 / B,20,0 / B,30,0", "20..30 30+"),
    ("unit,hours / U1,120 / U2,340 / U3,560 / U4,950 / Keskiarvo,492.5", "120 340 560 950"),
    ("hours / 120.5 / 340 / 560 / 950 / 1970.5", "120.5 340 560 950"),
    ("lot,hours / A,120 / A,340 / Subtotal,460 / B,560 / B,950 / Subtotal,1510", "120 340 560 950"),
    ("voltage,minutes / 30,120 / 30,340 / 34,56 / 34,95", "120 340 56 95"),
]

TOLD = [
    (
        "hours,mode / 120,Seal / 340,Shaft / 410,Suspended / 560,Seal / 800,Sold / 950,Seal",
        "--censored-code Suspended --censored-code Sold",
        SIX,
    ),
    (
        "Control,Treated / 12,20 / 15,31 / 19,44+ / 22,",
        "--time Control --time Treated",
        "12 15 19 22 20 31 44+",
    ),
    (
        "time,time2,event / 5,,0 / 7,,1 / 3,,2 / 4,9,3",
        "--lower time --upper time2 --censored-code 0 --left-code 2",
        "5+ 7 <3 4..9",
    ),
    (
        "Odometer at fit,Odometer at removal,failed / 1000,1500,1 / 20000,20900,0 / 300,700,1",
        "--start 1 --end 2",
        "500 900+ 400",
    ),
]
"""Readings too rare to be among three offers."""

REFUSED = [
    ("time,status,right_truncation / 3,1,60 / 8,1,60", "right truncation.*--truncated-at"),
    ("x,tr / 3,60 / 8,70", "right truncation.*--truncated-at"),
    ("delay,truncation time / 3,60 / 8,70", "right truncation.*--truncated-at"),
    ("hours,type / 3,right truncated / 8,right truncated", "right truncation.*--truncated-at"),
    ("lower,upper / 1,2 / 5,3 / 2,4", "row 3.*lower bound above"),
    ("time,entry / 5,1 / 7,2 / 9,3 / 8,1 / 6,0 / 4,6", "row 7.*before the unit's entry"),
    ("lower,upper / 1,2 / 3,5 / 2,4 / 7,9999", "'upper' holds '9999'"),
    ("time,event / 5,Interval / 6,Right", "row 2.*two bounds"),
    ("installed,failed / 2020-01-01,2020-01-11 / 2020-01-21,", "row 3.*--as-of YYYY-MM-DD"),
    (
        "start,end / 2020-01-01,2020-01-11 / 2020-01-01,2020-02-11 / 2020-03-01,2020-02-01",
        "row 4.*before the start",
    ),
    (
        "start,end / 2020-01-01,2020-02-30 / 2020-01-01,2020-02-11 / 2020-01-01,2020-02-12",
        "row 2.*not understood",
    ),
    ("serial,status / 40137,1 / 40174,0 / 40211,1", "serial"),
    ("life,unit / 5,hours / 7,cycles / 9,hours", "row 3.*cannot be turned"),
    ("time,survival / 100,0.95 / 200,0.8 / 300,0.55 / 400,0.2", "survival curve"),
    ("Hours,Survivors / 0,50 / 100,47 / 200,40 / 300,22", "survival curve"),
    ("Asset,Year,status / A,1990,1 / B,1985,1 / C,2000,0", "times may be in column 'Year'"),
    ("hours / 120 / 340 / 9999 / 560 / 9999", "'hours' holds '9999'"),
    ("time,status,weights / 5,1,0.5 / 8,1,2.5 / 9,0,1.2", "sampling weights"),
    ("unit,hours,status / U1,,Failed / U2,5,Failed / U3,6,Failed", "row 2: the time is missing"),
    ("start,end / 2020-03-01,2020-01-11 / 2020-03-01,2020-02-11", "row 2.*before the start"),
    ("Hours,Condition / #DIV/0!,Failed / 5,Failed / 6,Failed", "row 2: the time '#DIV/0!'"),
    ("Hours,Condition / unit lost,Failed / 5,Failed / 6,Failed", "row 2: the time 'unit lost'"),
    ("failures,n failed,suspensions,n suspended / NA,1,300,4 / 480,2,650,6", "row 2.*has no time"),
    ("Unit,Failed at,Survived to / A,120, / B,, / C,,410", "row 3: the time is missing"),
    ("hours / about 110 / 340 / 560", "row 2: the time 'about 110'"),
    ("conc / 0.8 / ND / 1.9", "row 3.*needs its limit"),
    ("Suspension times / 410 / 800", "Suspension times"),
]


@pytest.mark.parametrize(("lines", "expected"), CLEAR)
def test_a_clear_file_needs_no_option(lines, expected):
    (sample,) = read(text(lines))
    assert (tally(sample), doubts([sample])) == (tally_of(expected), "")


@pytest.mark.parametrize(("lines", "expected"), UNCLEAR)
def test_an_unclear_file_is_read_right_or_offered_its_reading(lines, expected):
    _, found = readings(text(lines))
    assert [tally_of(expected)] in [list(map(tally, samples)) for samples in found]


@pytest.mark.parametrize(("lines", "options", "expected"), TOLD)
def test_a_rare_reading_is_doubted_and_can_be_given(lines, options, expected):
    assert readings(text(lines))[0]
    assert tally(*read(text(lines), **flags(options))) == tally_of(expected)


@pytest.mark.parametrize(("lines", "message"), REFUSED)
def test_what_cannot_be_read_is_refused_with_its_cause(lines, message):
    with pytest.raises(InputError, match=message):
        read(text(lines), strict=True)


@pytest.mark.parametrize(("name", "no", "yes"), [("excluded", "no", "yes"), ("Outlier", "", "x")])
def test_rows_marked_as_excluded_are_asked_about(name, no, yes):
    asked, found = readings(f"time,status,{name}\n5,1,{no}\n8,0,{no}\n90,1,{yes}\n12,1,{no}\n")
    assert asked
    assert [tally(sample) for (sample,) in found] == [tally_of("5 8+ 12"), tally_of("5 8+ 12 90")]
