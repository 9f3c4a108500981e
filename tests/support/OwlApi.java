import java.io.File;
import java.io.FileOutputStream;
import org.coode.owlapi.manchesterowlsyntax.ManchesterOWLSyntaxOntologyFormat;
import org.coode.owlapi.turtle.TurtleOntologyFormat;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.io.OWLFunctionalSyntaxOntologyFormat;
import org.semanticweb.owlapi.io.OWLXMLOntologyFormat;
import org.semanticweb.owlapi.io.RDFXMLOntologyFormat;
import org.semanticweb.owlapi.model.*;
import org.semanticweb.owlapi.profiles.OWL2DLProfile;

/**
 * Opens ontologies as Protégé does. Arguments: a folder to save to, pairs IRI=FILE for the imports, then files.
 * It prints each violation of OWL 2 DL and the number of anonymous individuals, and saves each file in each format.
 */
public class OwlApi {
    public static void main(String[] arguments) throws Exception {
        OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
        manager.clearIRIMappers();
        manager.addIRIMapper(iri -> {
            for (String each : arguments) {
                if (each.startsWith(iri + "=")) return IRI.create(new File(each.substring(iri.length() + 1)));
            }
            if ("file".equals(iri.getScheme())) return iri;
            throw new IllegalStateException("no local file for " + iri);
        });
        for (int place = 1; place < arguments.length; place++) {
            if (arguments[place].contains("=")) continue;
            File file = new File(arguments[place]);
            OWLOntology ontology = null;
            for (OWLOntology each : manager.getOntologies()) {
                if (manager.getOntologyDocumentIRI(each).equals(IRI.create(file))) ontology = each;
            }
            if (ontology == null) ontology = manager.loadOntologyFromOntologyDocument(file);
            for (Object violation : new OWL2DLProfile().checkOntology(ontology).getViolations()) {
                System.out.println("violation " + file + " " + violation.toString().replace('\n', ' '));
            }
            int anonymous = 0;
            for (OWLOntology each : ontology.getImportsClosure()) anonymous += each.getReferencedAnonymousIndividuals().size();
            System.out.println("anonymous " + file + " " + anonymous);
            String stem = arguments[0] + "/" + file.getName();
            manager.saveOntology(ontology, new TurtleOntologyFormat(), new FileOutputStream(stem + ".ttl"));
            manager.saveOntology(ontology, new RDFXMLOntologyFormat(), new FileOutputStream(stem + ".rdf"));
            manager.saveOntology(ontology, new OWLXMLOntologyFormat(), new FileOutputStream(stem + ".owx"));
            manager.saveOntology(ontology, new OWLFunctionalSyntaxOntologyFormat(), new FileOutputStream(stem + ".ofn"));
            manager.saveOntology(ontology, new ManchesterOWLSyntaxOntologyFormat(), new FileOutputStream(stem + ".omn"));
        }
    }
}
