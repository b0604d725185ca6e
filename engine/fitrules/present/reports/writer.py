from fitrules.present.views import write_report as write_report
